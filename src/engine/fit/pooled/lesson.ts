import type { CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import type { Gate } from '../../model/algorithm-2/gate.js';
import type { Term } from '../../model/feature-terms.js';
import type { MemberName } from '../../model/members.js';
import { clamp } from '../../numeric/statistics.js';
import type { RegularSeries, Timeline } from '../../regular-series.js';
import type { PooledRegression } from '../member.js';
import type { Noise } from '../structural/noise.js';

/**
 * The mean of some siblings that are alike, as logarithms. Its steps count from the last that was learned from, which
 * is 0: a cycle's first phase is step 1, and so is the gate's.
 */
export interface Prototype {
  /** The `fingerprintOf` each series in it. A series learns nothing from itself. */
  readonly donors: readonly number[];
  readonly cycles: readonly Float64Array[];
  readonly calendar: CalendarEffects;
  /** As `optimismOf` its fit. */
  readonly optimism: number;
  readonly gate: Gate;
  /** The names of the holidays that `calendar` and `gate` refer to by place. */
  readonly holidays: readonly string[];
  /** The level at steps 0, -stride, -2 stride and so on. It is 0 at step 0. */
  readonly past: Float32Array;
  readonly stride: number;
  /** What the mean did beyond its level, seasons and dates, such as the weather, at steps 0, -1 and so on. */
  readonly surprises: Float32Array;
  /** The level's forecast from step 1 on. */
  readonly future: Float32Array;
  /** What its `earlier_years` adds from step 1 on, which a series with no years of its own takes too. */
  readonly fromEarlierYears: Float32Array;
}

/** What a feature does to the logarithm of most siblings. */
export interface SharedEffect extends Omit<Term, 'input'> {
  readonly feature: number;
  readonly effect: number;
  /** How much the siblings differ in it. */
  readonly deviation: number;
}

/** The donors whose keys have all of these `words`. */
export interface Kin {
  readonly words: readonly number[];
  readonly donors: readonly number[];
  /** From 0 to 1: how far another series with such a word is like them, rather than like all. */
  readonly say: number;
  /** How much faster than most it may expect to grow, as a logarithm a year. */
  readonly growth: number;
  /** How its year may depart from its kind's, in equal parts counted back from the last step. Empty if that is unknown. */
  readonly year: Float32Array;
}

/** What forecasting some siblings showed. */
export interface Habits {
  /** A factor on each member's prior weight. */
  readonly favour: Partial<Record<MemberName, number>>;
  /** The usual error 1, 2, 4... steps ahead, as a share of the level. */
  readonly errors: Float64Array;
  readonly noise: Noise;
}

/** What series of one frequency share, as their rows up to one step show it. */
export interface Lesson {
  /** As `cohortOf`. */
  readonly cohort: string;
  /** That step's wall-clock time, in seconds. */
  readonly until: number;
  /** True for the lesson that read every row, which no evaluation fold may have. */
  readonly isWhole: boolean;
  /** The usual number of steps in a donor's history. */
  readonly age: number;
  readonly prototypes: readonly Prototype[];
  readonly kin: readonly Kin[];
  /** The mean of all the donors, where they are so many that none counts for much. Growth is plainest in it. */
  readonly common: Prototype | null;
  readonly effects: readonly SharedEffect[];
  readonly regression: PooledRegression | null;
  readonly habits: Habits;
}

/** Who a series is to its siblings. */
export interface Identity {
  readonly fingerprint: number;
  readonly keyWords: readonly number[];
}

/** A lesson, and who is asking. */
export interface Siblings extends Identity {
  readonly lesson: Lesson;
}

/** A series is young until it has this many steps and a month, or two years if that is sooner, or half its siblings' age. */
const GROWN_STEPS = 120;
/** In days it may follow its siblings for longer, since it has yet to see a year. */
export const FOLLOWING_STEPS = 365;
export const FINGERPRINT_STEPS = 8;

const UNKNOWN_ERRORS = Float64Array.of(0.25);

export const usualErrors = ({ errors }: Habits): Float64Array => (errors[0] > 0 ? errors : UNKNOWN_ERRORS);

export const cohortOf = ({ stepSeconds, seasons }: Timeline): string => `${stepSeconds} ${seasons}`;

/** Tells a series from its siblings by its first values from its first sale on. Exact copies are one series. */
export function fingerprintOf({ values, timeline }: RegularSeries): number {
  // Series that were padded with zeros before their launch all begin alike.
  const first = Math.max(0, values.findIndex(Boolean));
  const start = values.slice(first, first + FINGERPRINT_STEPS).map((value) => value || 0);
  const words = new Uint32Array(Float64Array.of(timeline.localSeconds(first, 1)[0], ...start).buffer);
  return words.reduce((hash, word) => (Math.imul(hash ^ word, 0x01000193) ^ (hash >>> 15)) >>> 0, 0x811c9dc5);
}

export const identityOf = (series: RegularSeries): Identity => ({
  fingerprint: fingerprintOf(series),
  keyWords: series.keyWords ?? [],
});

/** The step of `timeline`, past or future, that is nearest to a wall-clock time. */
export function stepNearest(timeline: Timeline, seconds: number): number {
  const timeAt = (step: number): number => timeline.localSeconds(step, 1)[0];
  let step = Math.round((seconds - timeAt(0)) / timeline.stepSeconds);
  // Steps are uneven only within a week or a year, so the answer is near.
  for (let stride = 2 ** Math.ceil(Math.log2(timeline.seasons.at(-1) ?? 2)); stride >= 1; stride /= 2) {
    const distances = [step, step - stride, step + stride].map((each) => Math.abs(timeAt(each) - seconds));
    step += [0, -stride, stride][distances.indexOf(Math.min(...distances))];
  }
  return step;
}

/** The lesson for a series, or for a fold that trains on its steps up to the wall-clock time `until`. */
export function lessonFor(lessons: readonly Lesson[], timeline: Timeline, until?: number): Lesson | undefined {
  const own = lessons.filter(({ cohort }) => cohort === cohortOf(timeline));
  if (until === undefined) return own.find(({ isWhole }) => isWhole);
  return own
    .filter((lesson) => !lesson.isWhole && lesson.until <= until)
    .sort((one, other) => other.until - one.until)[0];
}

/** The age at which a series can tell its own trend and errors. */
export const grownStepsOf = ({ stepsPerYear }: Timeline, { age }: Lesson, steps = GROWN_STEPS): number =>
  Math.min(Math.max(steps, stepsPerYear / 12.5), Math.max(16, 2 * stepsPerYear), age / 2);

/** From 1 for a series with no history of its own, to 0 for one that is grown. */
export function youthOf(
  { timeline, values }: Pick<RegularSeries, 'timeline' | 'values'>,
  lesson: Lesson,
  steps?: number,
): number {
  return clamp(1 - values.length / grownStepsOf(timeline, lesson, steps), 0, 1);
}
