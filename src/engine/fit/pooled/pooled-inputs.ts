import { zeros } from '../../numeric/arrays.js';
import { clamp, differences, smoothByPhase, subtract, tabulate } from '../../numeric/statistics.js';

/** How far a level this slow lags behind tells how much the series wanders. */
const SLOW_RATE = 0.1;
const LEVEL_RATES = [1, 0.5, 0.25, SLOW_RATE, 0.04, 0.01];
const GROWTH_RATES = [0.5, 0.15, 0.04, 0.005];
const SHAPE_RATES = [1, 0.4, 0.1];
const TEMPER_RATE = 0.02;
/** Each input is taken as it is, times how much the series wanders, and times how noisy it is. */
const TEMPERS = 3;
const USUAL_CHANGE = 0.1;
const TINY = 1e-4;

export const INPUT_COUNT = TEMPERS * (LEVEL_RATES.length + GROWTH_RATES.length + SHAPE_RATES.length);

/** At each step, the mean of the last `period` values, or of all while they are fewer. */
function trailingMeans(values: Float64Array, period: number): Float64Array {
  const means = zeros(values.length);
  for (let step = 0, total = 0; step < values.length; step++) {
    total += values[step] - (step < period ? 0 : values[step - period]);
    means[step] = total / Math.min(period, step + 1);
  }
  return means;
}

/** The recent mean distance of `values` from what `guesses` held a step before. */
function missesOf(values: Float64Array, guesses: Float64Array): Float64Array {
  const sizes = zeros(values.length);
  for (let step = 1; step < values.length; step++) sizes[step] = Math.abs(values[step] - guesses[step - 1]);
  return smoothByPhase(sizes, 1, TEMPER_RATE);
}

/** A series' levels, growth and seasonal shapes at each step, in terms that mean the same for any of its siblings. */
export class PooledInputs {
  /** What the inputs and the forecast are measured from. */
  readonly anchors: Float64Array;
  /** The usual size of a change over a period, from the step at `period` on. */
  readonly changes: Float64Array;
  private readonly levels: Float64Array[];
  private readonly growths: Float64Array[];
  private readonly shapes: Float64Array[];
  private readonly noise: Float64Array;
  private readonly lag: Float64Array;

  constructor(
    readonly logarithms: Float64Array,
    private readonly period: number,
  ) {
    const { length } = logarithms;
    this.anchors = trailingMeans(logarithms, period);
    const departures = subtract(logarithms, this.anchors);
    this.shapes = SHAPE_RATES.map((rate) => smoothByPhase(departures, period, rate));
    const slowest = this.shapes[SHAPE_RATES.length - 1];
    const adjusted = tabulate(length, (step) => logarithms[step] - (step >= period ? slowest[step - period] : 0));
    const changes = differences(logarithms, period);
    const sizes = tabulate(changes.length, (step) => Math.abs(changes[step]));
    this.levels = LEVEL_RATES.map((rate) => smoothByPhase(adjusted, 1, rate));
    this.growths = GROWTH_RATES.map((rate) => smoothByPhase(changes, 1, rate));
    this.changes = smoothByPhase(sizes, 1, TEMPER_RATE);
    this.noise = missesOf(adjusted, adjusted);
    this.lag = missesOf(adjusted, this.levels[LEVEL_RATES.indexOf(SLOW_RATE)]);
  }

  /** Writes, from `at` on, the inputs for a forecast `ahead` of step `last`, which is `period` or later. */
  fill(out: Float64Array, at: number, last: number, ahead: number): void {
    const { levels, growths, shapes, period } = this;
    const phase = last - period + 1 + ((ahead - 1) % period);
    let next = at;
    for (let index = 0; index < levels.length; index++) out[next++] = levels[index][last] - this.anchors[last];
    for (let index = 0; index < growths.length; index++) out[next++] = growths[index][last - period];
    for (let index = 0; index < shapes.length; index++) out[next++] = shapes[index][phase];
    const count = next - at;
    const wandering = clamp(Math.log((this.lag[last] + TINY) / (this.noise[last] + TINY)), -1, 1.5);
    const noisiness = Math.log(this.noise[last] / USUAL_CHANGE + 0.1);
    for (let index = 0; index < count; index++) {
      out[next + index] = wandering * out[at + index];
      out[next + count + index] = noisiness * out[at + index];
    }
  }
}
