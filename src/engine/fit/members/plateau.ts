import { lagOneCorrelation, mean, ramp, tabulate } from '../../numeric/statistics.js';
import type { History, Member } from '../member.js';
import { decompose, withSeasons } from '../smoothing/decomposition.js';

/** The curve is fitted to this share of the history. */
const RECENT_SHARE = 0.35;
const FEWEST_RECENT_STEPS = 7;
/** The share of the growth at the start of those steps that is left at their end. The first is a straight line. */
const GROWTH_LEFT = [0.999, 0.7, 0.5, 0.35, 0.25, 0.18, 0.12, 0.08, 0.05, 0.02];
const MOST_GROWTH_LEFT = 0.35;
/** The squared score by which the curve must beat the line: a wandering level often bends by chance. */
const SCORES = { least: 15, plain: 40 };
/** The growth that is ending moved the series by this many times its noise. */
const LEAST_RISE = 40;
/** Once it is plain, this member has several times the prior of all the others. */
const PLAIN_PRIOR = 30;

/** `level` and `slope` are those at the last step. */
interface Curve {
  readonly level: number;
  readonly slope: number;
  readonly damping: number;
  readonly residuals: Float64Array;
  readonly squares: number;
}

/** For each of GROWTH_LEFT, the least squares curve through the latest steps before `origin`. */
function curvesBefore(values: Float64Array, origin: number): Curve[] {
  const recent = values.subarray(Math.max(0, origin - recentSteps(origin)), origin);
  const { length } = recent;
  const centre = mean(recent);
  return GROWTH_LEFT.map((left) => {
    const damping = left ** (1 / length);
    const reach = tabulate(length, (step) => (damping * (1 - damping ** (step + 1 - length))) / (1 - damping));
    const usual = mean(reach);
    const slope =
      mean(reach.map((each, step) => (each - usual) * (recent[step] - centre))) /
      mean(reach.map((each) => (each - usual) ** 2));
    const level = centre - slope * usual;
    const residuals = recent.map((value, step) => value - level - slope * reach[step]);
    return { level, slope, damping, residuals, squares: mean(residuals.map((each) => each * each)) };
  });
}

const recentSteps = (length: number): number => Math.max(FEWEST_RECENT_STEPS, Math.round(RECENT_SHARE * length));
const bestOf = (curves: readonly Curve[]): Curve =>
  curves.reduce((best, each) => (each.squares < best.squares ? each : best));

/** Whether the means of the last four blocks of whole seasons all move one way, and by less at the end. It is quick. */
function seemsToSlow({ values, seasons }: History): boolean {
  const period = seasons.at(-1) ?? 1;
  const block = period * Math.max(1, Math.round(recentSteps(values.length) / 2 / period));
  if (4 * block > values.length) return false;
  const means = tabulate(4, (back) => mean(values, values.length - (back + 1) * block, values.length - back * block));
  const [last, middle, first] = tabulate(3, (back) => means[back] - means[back + 1]);
  return first / middle > 0.5 && last / middle > 0 && last / middle < 0.7;
}

function prior(history: History): number {
  const { length } = history.values;
  if (history.intermittent || history.isExact || length < 2 * FEWEST_RECENT_STEPS || !seemsToSlow(history)) return 0;
  const { adjusted } = decompose(history, length);
  const curves = curvesBefore(adjusted, length);
  const best = bestOf(curves);
  const steps = recentSteps(length);
  const rise = Math.sign(best.slope) * (best.level - adjusted[Math.max(0, length - 2 * steps)]);
  if (GROWTH_LEFT[curves.indexOf(best)] > MOST_GROWTH_LEFT || rise < LEAST_RISE * Math.sqrt(best.squares)) return 0;
  // Neighbours that move together count as fewer steps.
  const correlation = Math.max(0, lagOneCorrelation(best.residuals));
  const independent = ((steps - 3) * (1 - correlation)) / (1 + correlation);
  const score = independent * (curves[0].squares / best.squares - 1);
  return PLAIN_PRIOR * ramp(score, SCORES.least, SCORES.plain) ** 2 || 0;
}

/** Growth that is dying away toward a ceiling or a floor. The other members learn from the years when it was not. */
export const plateau: Member = {
  name: 'plateau',
  prior,
  fit: (history, end) => withSeasons(history, end, (adjusted) => (origin) => bestOf(curvesBefore(adjusted, origin))),
};
