/** When a young series keeps a fit of its own. Unless that shows something plain, it only adds noise to its siblings' forecast. */
import { knownValues, median, range, tabulate } from '../../numeric/statistics.js';
import type { Prepared } from '../history/index.js';
import type { Regressor } from '../structural/regressor.js';
import { gainOf } from '../structural/search.js';
import { FOLLOWING_STEPS, type Lesson, usualErrors, youthOf } from './lesson.js';
import { surpriseOf } from './ratio-regression.js';
import type { OwnCourse } from './tailor.js';

/** In log-likelihood. A newborn's part must gain twice this, since a few steps are easily fitted too well. */
const PLAIN_GAIN = 12;
/** This is enough for a feature, and for a trend that has moved the level by this logarithm and so many usual errors. */
const FAIR_GAIN = 4;
const STEEP = { change: 0.35, errors: 6 };
/** The change in the later part of the history, over that in the earlier. */
const STEADY_PACE = { least: 0.7, most: 4 };
/** A level has jumped if this share of its whole change, in logarithms, came within such a share of its history. */
const JUMP = { ofChange: 0.7, ofHistory: 0.16, least: 0.17 };
/** In a series younger than this, a fall is taken for the end of an opening rush, and is not carried on to nothing. */
const RUSH_YOUTH = 0.7;
/** Seen less often, a season may be a shift or chance: one that the frequency suggests, and any other. */
const USUAL_CYCLES = 2.5;
const ODD_CYCLES = 6;
/** Dates that it has seen less often than this are its siblings' to tell, but for a grown series' named events. */
const FEWEST_TIMES = 3;
/** Rare sales have intervals of their own kind, which a series older than this can size. */
const LEAST_YOUTH_OF_RARE_SALES = 0.6;
/** A miss is plain beyond this share, and so many times the usual one. */
const PLAIN_MISS = { share: 0.2, usuals: 4.5 };
const LATEST_STEPS = 5;

const unitOf = ({ scale, history }: Prepared): number => scale.perRatio(median(history.values));

/** Whether the level has kept its pace, in amounts or in proportion. An opening rush or ramp has not. */
function isSteady({ history: { values }, scale }: Prepared): boolean {
  const edge = (third: number): number => Math.round((third * values.length) / 3);
  const levels = [0, 1, 2].map((third) => scale.restore(median(values.subarray(edge(third), edge(third + 1)))));
  return [levels, levels.map(Math.log)].some(([first, middle, last]) => {
    const pace = (last - middle) / (middle - first);
    return pace > STEADY_PACE.least && pace < STEADY_PACE.most;
  });
}

function hasJumped(past: Float64Array): boolean {
  const span = Math.ceil(JUMP.ofHistory * past.length);
  return (
    Math.abs(past[0]) > JUMP.least && past.some((level, step) => (level - past[step + span]) / past[0] > JUMP.ofChange)
  );
}

/** Whether a young series' structural fit shows nothing that tailoring lacks. */
export function isJustLikeSiblings(prepared: Prepared, own: OwnCourse, lesson: Lesson): boolean {
  const { history, gate, structure, anomalies } = prepared;
  if (!structure || !gate.isOpen || anomalies.some(({ kind }) => kind === 'shift')) return false;
  const youth = youthOf(history, lesson);
  const youthOfDates = youthOf(history, lesson, FOLLOWING_STEPS);
  if (history.intermittent && youth < LEAST_YOUTH_OF_RARE_SALES) return false;
  const { regressors, remainder, frame } = structure.solution;
  const change = ((history.backbone?.slope ?? 0) * history.values.length) / unitOf(prepared);
  const isSteep = Math.abs(change) > Math.max(STEEP.change, STEEP.errors * usualErrors(lesson.habits)[0]);
  const isLacking = ({ role, column }: Regressor): boolean => {
    if (role.kind === 'drift') return isSteady(prepared) && !hasJumped(own.past) && (change > 0 || youth < RUSH_YOUTH);
    if (role.kind === 'window') {
      const { anchor } = role.window;
      const isOwnEvent = youth === 0 && anchor.kind === 'holiday' && !frame.holidays[anchor.holiday].isDayOff;
      // A window's column has three numbers for each time that it was seen.
      return isOwnEvent || column.length >= 3 * FEWEST_TIMES;
    }
    if (role.kind !== 'phase') return role.kind === 'wave' || role.kind === 'feature';
    const cycles = history.timeline.seasons.includes(role.period) ? USUAL_CYCLES : ODD_CYCLES;
    return role.period !== own.cycle.length && history.values.length >= cycles * role.period;
  };
  const isPlain = ({ role, coefficient, square }: Regressor): boolean =>
    gainOf((coefficient ** 2 * square) / remainder.variance, remainder) >
    (role.kind === 'feature' || (role.kind === 'drift' && isSteep)
      ? FAIR_GAIN
      : PLAIN_GAIN * (1 + (role.kind === 'drift' ? youth : youthOfDates)));
  return !regressors.filter(isLacking).some(isPlain);
}

/**
 * Whether a robust fit has taken for outliers what is the series' own: most of its latest steps, or one phase of a
 * `period` every time. `ratios` are its values over that fit.
 */
export function missesPlainly(ratios: Float64Array, period: number, prepared: Prepared, { habits }: Lesson): boolean {
  const misses = ratios.map(surpriseOf);
  const ownNoise = Math.sqrt(prepared.structure?.solution.remainder.variance ?? 0) / unitOf(prepared) || 0;
  // A poor fit's misses are all large, and a short series' own fit may be too good to be true.
  const usual = Math.min(median(misses.map(Math.abs)), Math.max(ownNoise, usualErrors(habits)[0]));
  const least = Math.max(PLAIN_MISS.share, PLAIN_MISS.usuals * usual);
  if (Math.abs(median(knownValues(misses).subarray(-LATEST_STEPS))) > least) return true;
  for (let phase = 0; period > 1 && phase < period; phase++) {
    const count = Math.ceil((misses.length - phase) / period);
    const own = knownValues(tabulate(Math.max(0, count), (cycle) => misses[phase + cycle * period]));
    const { lowest, highest } = range(own);
    if (own.length > 1 && (lowest > least || highest < -least)) return true;
  }
  return false;
}
