/** A month-to-date total or the like is forecast as what each step adds, which is summed again here. */
import { SECOND } from '../calendar/frequency.js';
import { Grid } from '../calendar/grid.js';
import { readLayout, writeLayout } from '../calendar/layout-bytes.js';
import { UTC } from '../calendar/time-zone.js';
import type { ByteReader, ByteWriter } from '../numeric/bytes.js';
import { normalProbability, normalScore } from '../numeric/normal.js';
import type { Timeline } from '../regular-series.js';
import type { Dependence } from './dependence.js';
import type { Outlook, Part } from './forecaster.js';

/** A step's variance is read off its quantiles at these normal scores, on both sides. */
const SCORES = [0.25, 0.75, 1.25, 1.75, 2.25, 2.75, 3.25];

export interface RunningTotal {
  /** The periods, on the wall clock. */
  readonly resets: Grid;
  /** The total at the last step that was trained on. */
  readonly carried: number;
  readonly neverFalls: boolean;
  /** Of the additions' errors. */
  readonly dependence: Pick<Dependence, 'start' | 'walk' | 'fade'>;
}

/** Null without `resets`. `additions` are those of `totals`. */
export function runningTotalOf(
  resets: Grid | null,
  totals: Float64Array,
  additions: Float64Array,
  dependence: () => Dependence,
): RunningTotal | null {
  if (resets === null) return null;
  return {
    resets,
    carried: totals[totals.length - 1],
    neverFalls: !additions.some((added) => added < 0),
    dependence: dependence(),
  };
}

export function writeRunningTotal(writer: ByteWriter, total: RunningTotal | null): void {
  writer.boolean(total !== null);
  if (total === null) return;
  writeLayout(writer, total.resets.layout);
  writer.boolean(total.neverFalls);
  const { start, walk, fade } = total.dependence;
  for (const value of [total.carried, start, walk, fade]) writer.float64(value);
}

export function readRunningTotal(reader: ByteReader): RunningTotal | null {
  if (!reader.boolean()) return null;
  const resets = new Grid(readLayout(reader), UTC);
  const neverFalls = reader.boolean();
  const [carried, start, walk, fade] = [reader.finite(), reader.finite(), reader.finite(), reader.finite()];
  reader.check(start >= 0 && walk >= 0 && fade >= 0 && fade < 1, 'running total');
  return { resets, carried, neverFalls, dependence: { start, walk, fade } };
}

/** For `count` steps from `from` on: 1 at each that is the first of its period. */
export function periodStarts(resets: Grid, timeline: Timeline, from: number, count: number): Uint8Array {
  const periods = timeline.localSeconds(from - 1, count + 1).map((second) => resets.stepAt(second * SECOND));
  return Uint8Array.from({ length: count }, (_, step) => Number(periods[step + 1] > periods[step]));
}

function summed(values: Float64Array, starts: Uint8Array, carried = 0): Float64Array {
  let total = carried;
  return values.map((value, step) => {
    total = (starts[step] === 1 ? 0 : total) + value;
    return total;
  });
}

function deviationsOf(additions: Outlook): Float64Array {
  const { forecast } = additions;
  const deviations = new Float64Array(forecast.length);
  const weights = SCORES.map((score) => Math.exp((-score * score) / 2));
  const totalWeight = 2 * weights.reduce((total, weight) => total + weight);
  for (const [index, score] of SCORES.entries()) {
    const { lower, upper } = additions.quantiles(1 - 2 * normalProbability(-score));
    const scale = Math.sqrt(weights[index] / totalWeight);
    for (let step = 0; step < forecast.length; step++) {
      deviations[step] = Math.hypot(
        deviations[step],
        scale * (lower[step] - forecast[step]),
        scale * (upper[step] - forecast[step]),
      );
    }
  }
  return deviations;
}

/** The deviation of each sum. Errors that last add up in full, and those that pass partly cancel. */
function deviationsOfSums(
  deviations: Float64Array,
  starts: Uint8Array,
  { start, walk, fade }: RunningTotal['dependence'],
): Float64Array {
  // Squares of very large or very small values would leave float8's range.
  const unit = deviations.reduce((largest, deviation) => Math.max(largest, deviation), 0) || 1;
  let [variance, lastingSoFar, passingSoFar] = [0, 0, 0];
  return deviations.map((deviation, step) => {
    if (starts[step] === 1) [variance, lastingSoFar, passingSoFar] = [0, 0, 0];
    const lasting = start + (step + 1) * walk;
    const size = deviation / unit / Math.sqrt(1 + lasting);
    variance += (deviation / unit) ** 2 + 2 * size * (lastingSoFar + passingSoFar);
    lastingSoFar += size * lasting;
    passingSoFar = fade * (passingSoFar + size);
    return unit * Math.sqrt(variance);
  });
}

/** `additions` starts at step `from` of the timeline. */
export function withRunningTotal(
  additions: Outlook,
  total: RunningTotal | null,
  timeline: Timeline,
  from: number,
): Outlook {
  if (total === null) return additions;
  const { length } = additions.forecast;
  const starts = periodStarts(total.resets, timeline, from, length);
  const added = total.neverFalls ? additions.forecast.map((value) => Math.max(0, value)) : additions.forecast;
  const forecast = summed(added, starts, total.carried);
  const soFar = summed(new Float64Array(length), starts, total.carried);
  let deviations: { own: Float64Array; ofSum: Float64Array } | undefined;
  return {
    forecast,
    running: { increments: additions, carried: total.carried, starts, neverFalls: total.neverFalls },
    // A period's first step keeps its own shape, and a long sum tends to the normal one.
    quantiles(level) {
      if (deviations === undefined) {
        const own = deviationsOf(additions);
        deviations = { own, ofSum: deviationsOfSums(own, starts, total.dependence) };
      }
      const { own, ofSum } = deviations;
      const score = -normalScore((1 - level) / 2);
      const boundOf = (quantiles: Float64Array, sign: number): Float64Array =>
        quantiles.map((quantile, step) => {
          const share = ofSum[step] > 0 ? own[step] / ofSum[step] : 1;
          const bound =
            forecast[step] + share * (quantile - added[step]) + sign * score * (1 - share * share) * ofSum[step];
          return total.neverFalls ? Math.max(bound, soFar[step]) : bound;
        });
      const { lower, upper } = additions.quantiles(level);
      return { lower: boundOf(lower, -1), upper: boundOf(upper, 1) };
    },
    parts(featureNames) {
      const parts = additions.parts(featureNames);
      if (parts === null) return null;
      const raised: Part = {
        name: 'never falling',
        type: 'other',
        values: added.map((value, step) => value - additions.forecast[step]),
      };
      const sums = [...parts, raised].map((part) => ({ ...part, values: summed(part.values, starts) }));
      return [...sums, { name: 'total so far', type: 'other', values: soFar }];
    },
  };
}
