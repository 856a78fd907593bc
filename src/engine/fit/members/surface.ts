import { DAY_SECONDS } from '../../calendar/frequency.js';
import { Extrapolation } from '../../model/extrapolation.js';
import { goingOn, placesOn } from '../../model/surface/axis.js';
import { Surface, SurfacePredictor } from '../../model/surface/predictor.js';
import { ramp, subtract, sum, tabulate, withoutSlope } from '../../numeric/statistics.js';
import type { History, Member, Model } from '../member.js';
import { steadyDrift } from '../smoothing/trend.js';
import { NoiseFilter } from '../structural/noise.js';
import { axesOf, isGauged } from './surface/axes.js';
import { cycleOf, fitSurface, lessCycle } from './surface/fit.js';

/** Within a day the surface has the hours to tell apart too. */
const BY_DAY = { rows: 1100, landmarks: 96, wander: 0.0015, persistence: 0.3 };
const WITHIN_DAY = { rows: 3000, landmarks: 160, wander: 0.0001, persistence: 0 };
const ROWS_PER_LANDMARK = 3;
const FEWEST_CYCLES = 4;
const ECHO_STEPS = 4;
const PRIOR = 12;
/** It has no say up to the first of these numbers of steps, and all from the second. */
const STEPS = [100, 300] as const;

function fit(history: History, end: number): Model {
  const { values, observed, seasons, timeline } = history;
  const { rows, landmarks, ...noise } = timeline.stepSeconds < DAY_SECONDS ? WITHIN_DAY : BY_DAY;
  let from = end;
  for (let seen = 0; from > 0 && seen < rows && end - from < 3 * rows; ) seen += observed[--from];
  const length = end - from;
  const seen = observed.subarray(from, end);
  const period = seasons.findLast((each) => FEWEST_CYCLES * each <= length) ?? 1;
  const slope = steadyDrift(values.subarray(0, end), period);
  const level = withoutSlope(values.subarray(from), slope);
  const along = axesOf(history, from, end);
  const axes = along.map(({ axis }) => axis);
  const places = along.map(({ axis, values }) => placesOn(axis, values));
  const surface = fitSurface(
    { axes, places, target: level.subarray(0, length), filter: new NoiseFilter(noise, seen), period },
    Math.min(landmarks, sum(seen) / ROWS_PER_LANDMARK),
  );

  const rest = subtract(level, surface.at(places));
  const cycle = cycleOf(rest, seen, period);
  const { levels, echoes } = new NoiseFilter(noise, observed.subarray(from)).states(lessCycle(rest, cycle));
  return {
    startAt(origin) {
      const step = origin - from;
      const continued = along.map(({ axis, values }) => goingOn(axis, values[step - 1]));
      return new SurfacePredictor(
        new Surface(continued, surface.landmarks, surface.heights),
        new Extrapolation({
          level: levels[step] + slope * (step - 1),
          slope,
          cycles: [tabulate(period, (ahead) => cycle[(step + ahead) % period])],
          transient: tabulate(ECHO_STEPS, (ahead) => echoes[step] * noise.persistence ** ahead),
        }),
      );
    },
  };
}

function prior({ features, movers = [], intermittent, observed }: History): number {
  const isMoved = movers.some((feature) => isGauged(features[feature]));
  return isMoved && !intermittent ? PRIOR * ramp(sum(observed), ...STEPS) : 0;
}

/**
 * What measured features, such as the weather, do together and by the clock. It learns only what the structure's effects
 * leave, so those still hold for what it has not seen: a flag of long ago, or a value beyond its range.
 */
export const surface: Member = { name: 'surface', prior, fit };
