import { clamp, differences, knownValues, meanSize, sum, tabulate } from '../../numeric/statistics.js';
import type { Prepared } from '../history/index.js';
import type { History } from '../member.js';
import { grainOf } from '../structural/frame.js';

/** The backtest's errors give way to those of the whole history, and of this time in earlier years, by these powers. */
const LONG_RUN_POWER = 0.25;
const TIME_OF_YEAR_POWER = 0.5;
/** A time of year's own surprises count half when they are this many. */
const PRIOR_STEPS = 20;
const LONG_RUN_SPANS = 4;
const YEARS_BACK = [1, 2, 3, 4];
/** One that is rougher by over five standard errors counts for more, and in the end in full. */
const PLAIN_ROUGHNESS = 20;
const LEAST_FACTOR = 0.7;
const MOST_FACTOR = 3;

/**
 * By what factor the coming steps' errors should exceed those of a backtest over the last `span`. A calm summer says
 * little of December, and the structural fit's one-step surprises reach back further than any backtest.
 */
export function volatilityAhead({ structure, history }: Prepared, span: number): number {
  if (!structure || history.intermittent) return 1;
  const { observed, remainder } = structure.solution;
  const surprises = knownValues(remainder.news, observed).subarray(1);
  const sizeOfLast = (count: number): number => meanSize(surprises.subarray(-Math.ceil(count)));
  // The backtest counts its later errors for more.
  const tested = (2 * sizeOfLast(span) + sizeOfLast(span / 2)) / 3;

  const { stepsPerYear } = history.timeline;
  const thisTimeOfYear = (stepsPerYear > 50 ? YEARS_BACK : []).map((back) => {
    const start = Math.round(observed.length - back * stepsPerYear);
    const [from, to] = [Math.max(1, start), Math.max(1, start + history.horizon)];
    return knownValues(remainder.news.subarray(from, to), observed.subarray(from, to));
  });
  const count = sum(thisTimeOfYear.map(({ length }) => length));
  const seasonal = sum(thisTimeOfYear.map((own) => own.length * meanSize(own))) / count;
  const rougher = Math.log(seasonal / tested) || 0;
  const plainness = rougher > 0 ? 1 - PLAIN_ROUGHNESS / (count * rougher ** 2) : 0;
  const power = Math.max(plainness, (TIME_OF_YEAR_POWER * count) / (count + PRIOR_STEPS));
  const factor = (sizeOfLast(LONG_RUN_SPANS * span) / tested) ** LONG_RUN_POWER * Math.exp(power * rougher);
  return clamp(factor || 1, LEAST_FACTOR, MOST_FACTOR);
}

/** The ensemble's error is usually this share of the naive forecast's, and is drawn toward that by this power. */
const USUAL_SKILL = 0.8;
const SKILL_POWER = 0.22;
const SKILL_FACTORS = [0.6, 1.15] as const;
/** The naive forecast is judged this share of the horizon ahead. */
const USUAL_REACH = 0.4;

/** The same for a backtest with this mean `error`. One that went unusually well or badly was partly lucky or unlucky. */
export function towardUsualSkill(history: History, error: number): number {
  const { values, observed, horizon, seasons } = history;
  // Below a day the backtest is long, and the naive forecast is a poor guide.
  if (history.intermittent || history.isExact || grainOf(history.timeline) === 'within a day') return 1;
  const period = seasons.findLast((each) => 2 * each < values.length) ?? 1;
  const seen = tabulate(values.length, (step) => (observed[step] ? values[step] : Number.NaN));
  const naive = meanSize(knownValues(differences(seen, period * Math.ceil((USUAL_REACH * horizon) / period))));
  return clamp(((USUAL_SKILL * naive) / error) ** SKILL_POWER || 1, ...SKILL_FACTORS);
}
