import { DAY_SECONDS } from '../calendar/frequency.js';
import type { ByteReader, ByteWriter } from '../numeric/bytes.js';
import type { Timeline } from '../regular-series.js';
import type { Future } from './predictor.js';

/** `timeline` from its step `first` on. */
export function startingAt(timeline: Timeline, first: number): Timeline {
  const { stepSeconds, seasons, stepsPerYear, skipsClosedSlots, isDatedAtEnd } = timeline;
  return {
    stepSeconds,
    seasons,
    stepsPerYear,
    skipsClosedSlots,
    isDatedAtEnd,
    localSeconds: (from, count) => timeline.localSeconds(first + from, count),
  };
}

/** A timeline that never changes its clocks, with step 0 at the wall-clock time `start`. */
export function steadyTimeline({ stepSeconds, seasons, stepsPerYear }: Timeline, start: number): Timeline {
  const localSeconds = (from: number, count: number): Float64Array =>
    new Float64Array(count).map((_, index) => start + (from + index) * stepSeconds);
  return { stepSeconds, seasons, stepsPerYear, localSeconds };
}

/** Moves each value to its place; a place that gets none is NaN, and one that gets two keeps the later. */
export function scatter(values: Float64Array, places: Int32Array, length: number): Float64Array {
  const moved = new Float64Array(length).fill(Number.NaN);
  for (let step = 0; step < places.length; step++) moved[places[step]] = values[step];
  return moved;
}

/** No zone has moved its clocks by more. */
const LONGEST_CLOCK_CHANGE_SECONDS = DAY_SECONDS;
/** What a stored model may claim. The second is past the last timestamp of Postgres. */
const MOST_STEPS = 2 ** 31;
const LATEST_SECONDS = 1e13;

/** How the steps that the members learned from lie on the series' own timeline. */
export class Clock {
  constructor(
    private readonly seriesLength: number,
    /** How many steps the members learned from: the latest ones. */
    private readonly length: number,
    /** Set when the members count steps on the wall clock, which skips and repeats hours: the time of their step 0. */
    private readonly wallStart: number | null,
  ) {}

  static read(reader: ByteReader): Clock {
    const seriesLength = reader.uint(MOST_STEPS);
    const length = reader.uint(MOST_STEPS);
    const wallStart = reader.boolean() ? reader.finite() : null;
    reader.check(Math.abs(wallStart ?? 0) < LATEST_SECONDS, 'clock');
    return new Clock(seriesLength, length, wallStart);
  }

  /** The future as the members count it, and each asked step's place in it; null when the two are the same. */
  locate(
    steps: number,
    features: readonly Float64Array[],
    timeline: Timeline,
  ): { future: Future; places: Int32Array | null } {
    const { seriesLength, length, wallStart } = this;
    if (wallStart === null) {
      return {
        future: { timeline: startingAt(timeline, seriesLength - length), from: length, steps, features },
        places: null,
      };
    }
    const latest = steps + Math.ceil(LONGEST_CLOCK_CHANGE_SECONDS / timeline.stepSeconds);
    const seconds = timeline.localSeconds(seriesLength, steps);
    const places = new Int32Array(steps);
    let wallSteps = 0;
    for (let step = 0; step < steps; step++) {
      const place = Math.round((seconds[step] - wallStart) / timeline.stepSeconds) - length;
      places[step] = Math.max(0, Math.min(latest, place));
      wallSteps = Math.max(wallSteps, places[step] + 1);
    }
    const future = {
      timeline: steadyTimeline(timeline, wallStart),
      from: length,
      steps: wallSteps,
      features: features.map((values) => scatter(values, places, wallSteps)),
    };
    return { future, places };
  }

  /** The same clock when both counts have gone on by `steps`. */
  after(steps: number): Clock {
    return new Clock(this.seriesLength + steps, this.length + steps, this.wallStart);
  }

  /** From a step as the members count them to the same one on the series' own `timeline`. */
  seriesSteps(timeline: Timeline): (step: number) => number {
    const { seriesLength, length, wallStart } = this;
    return (step) => {
      const near = seriesLength - length + step;
      if (wallStart === null) return near;
      const late = (timeline.localSeconds(near, 1)[0] - wallStart) / timeline.stepSeconds - step;
      return Math.max(0, Math.min(seriesLength - 1, near - Math.round(late)));
    };
  }

  write(writer: ByteWriter): void {
    writer.uint(this.seriesLength);
    writer.uint(this.length);
    writer.boolean(this.wallStart !== null);
    if (this.wallStart !== null) writer.float64(this.wallStart);
  }
}
