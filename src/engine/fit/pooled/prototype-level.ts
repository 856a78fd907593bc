/** A prototype's level, before and after the last step that it learned from. */
import { modulo } from '../../calendar/civil.js';
import { differences, mean, sum, tabulate, variance, withoutSlope } from '../../numeric/statistics.js';
import type { Prepared } from '../history/index.js';
import { decompose } from '../smoothing/decomposition.js';
import { NoiseFilter, USUAL_NOISE } from '../structural/noise.js';
import type { Prototype } from './lesson.js';
import { levelAt } from './prototype-paths.js';

const MOST_KNOTS = 200;
/** Enough for the steps that set a young series' level. */
const MOST_SURPRISES = 130;
/** The level is followed at least this closely. */
const LEAST_YEARLY_WANDER = 0.4;
const YEARS_OF_GROWTH = 3;
/** Growth that was the same in each of those years has this share of the forecast. */
const MOST_GROWTH_SHARE = 0.85;

/**
 * The growth a step over the last few years, and how far to trust it. The members are made for one noisy series and
 * expect most changes to pass, but steady growth in a mean of many is the business's own.
 */
function recentGrowth(adjusted: Float64Array, stepsPerYear: number): { growth: number; trust: number } {
  const year = Math.round(stepsPerYear);
  const years = Math.min(YEARS_OF_GROWTH + 1, Math.floor(adjusted.length / year));
  if (year < 2 || years < YEARS_OF_GROWTH) return { growth: 0, trust: 0 };
  const first = adjusted.length - years * year;
  const changes = differences(
    tabulate(years, (each) => mean(adjusted, first + each * year, first + (each + 1) * year)),
  );
  const change = mean(changes);
  const doubt = variance(changes) / (changes.length - 1);
  return { growth: change / year, trust: (MOST_GROWTH_SHARE * change ** 2) / (change ** 2 + doubt) || 0 };
}

/** `forecast` is the members', less the `cycles`, which begin with it. `unit` turns their scale to logarithms. */
export function levelOf(
  { history, structure }: Prepared,
  forecast: Float64Array,
  cycles: readonly Float64Array[],
  unit: number,
): Pick<Prototype, 'past' | 'stride' | 'surprises' | 'future'> {
  const { stepsPerYear } = history.timeline;
  const { length } = history.values;
  const { adjusted } = decompose(history, length);
  const { growth, trust } = recentGrowth(adjusted, stepsPerYear);
  const { noise = USUAL_NOISE, slope: drift = 0 } = history.backbone ?? {};
  const slope = drift + trust * (growth - drift);
  const wander = Math.max(LEAST_YEARLY_WANDER / stepsPerYear, noise.wander);
  const levels = new NoiseFilter({ ...noise, wander }, history.observed)
    .states(withoutSlope(adjusted, slope))
    .levels.map((level, step) => level + slope * (step - 1));
  // Shifts were taken out of the history, but they are part of what the siblings went through.
  for (const { kind, first, size } of structure?.anomalies ?? []) {
    for (let step = 0; kind === 'shift' && step <= first; step++) levels[step] -= size;
  }

  const last = levels[length];
  const inLogarithms = (count: number, at: (index: number) => number): Float32Array =>
    new Float32Array(tabulate(count, (index) => unit * at(index)));
  const stride = Math.ceil(length / MOST_KNOTS);
  const course = {
    past: inLogarithms(Math.ceil(length / stride), (knot) => levels[length - knot * stride] - last),
    stride,
    future: inLogarithms(
      forecast.length,
      (step) => (1 - trust) * (forecast[step] - last) + trust * growth * (step + 1),
    ),
  };
  if (!structure) return { ...course, surprises: new Float32Array(0) };
  const surprises = inLogarithms(Math.min(length, MOST_SURPRISES), (back) => {
    const step = length - 1 - back;
    const seen = structure.solution.frame.values[step] - structure.whole.added.values[step];
    const seasonal = sum(cycles.map((cycle) => cycle[modulo(-1 - back, cycle.length)]));
    return seen - seasonal - last - levelAt(course, -back) / unit || 0;
  });
  return { ...course, surprises };
}
