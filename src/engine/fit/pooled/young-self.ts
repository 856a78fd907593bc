/** What a grown series would get from its siblings if it had only its latest steps. */
import { modulo } from '../../calendar/civil.js';
import type { CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import { startingAt } from '../../model/clock.js';
import { zeros } from '../../numeric/arrays.js';
import { tabulate } from '../../numeric/statistics.js';
import type { Prepared } from '../history/index.js';
import type { History } from '../member.js';
import { datesOf } from '../structural/frame.js';
import { blendFor } from './blend.js';
import { growthOf } from './following.js';
import { grownStepsOf, type Siblings, stepNearest, youthOf } from './lesson.js';
import { mixCalendars, mixCycles } from './mixture.js';
import { tailor } from './tailor.js';

/** On the members' scale. Null where those steps are not like the siblings'. */
export type YoungSelf = (origin: number, steps: number) => Float64Array | null;

/** In shorter steps than weeks a young series lacks too much of its year. */
const MOST_STEPS_A_YEAR = 60;
/** The series is given this share of the age at which it would be grown. */
const AGE = 0.8;

/** `history` is the prepared one, or that with later steps. Null for a series that has no use for one. */
export function youngSelfOf(prepared: Prepared, history: History, siblings: Siblings): YoungSelf | null {
  const { loan, structure, scale, toMembers } = prepared;
  const { timeline, values, observed } = history;
  const { length } = prepared.history.values;
  if (!loan || !structure || history.intermittent || timeline.stepsPerYear > MOST_STEPS_A_YEAR) return null;
  // A series that ended before its siblings may not know what they did afterwards.
  if (youthOf(prepared.history, siblings.lesson) > 0 || stepNearest(timeline, siblings.lesson.until) >= length)
    return null;
  const { holidays } = structure.solution.frame;
  const lesson = { ...siblings.lesson, effects: [] };
  const age = Math.ceil(AGE * grownStepsOf(timeline, lesson));

  /** What `dates` add, and `cycles` that begin at step `start`. */
  const shapeOf = (
    dates: CalendarEffects,
    cycles: readonly Float64Array[],
    start: number,
    from: number,
    steps: number,
  ): Float64Array => {
    const shape = datesOf(startingAt(timeline, from), steps).along(dates, holidays).values;
    for (const cycle of cycles)
      for (let step = 0; step < steps; step++) shape[step] += cycle[modulo(from + step - start, cycle.length)] ?? 0;
    return shape;
  };
  const { course } = loan.borrowed;
  const { calendar } = loan.borrowed.structure;
  const later = { timeline, from: length, steps: values.length - length, features: [] };
  const laterDates = later.steps > 0 ? shapeOf(calendar, [], length, length, later.steps) : null;
  const laterCourse = course.predict(later);
  const lentAt = (step: number): number =>
    laterDates && step >= length
      ? laterDates[step - length] + laterCourse[step - length]
      : loan.lent.values[step] - loan.ofFeatures[step];

  return (origin, steps) => {
    const from = Math.max(0, origin - age);
    // The series' own dates, features and one-offs stay out, since its siblings know nothing of them.
    const amounts = tabulate(origin - from, (step) =>
      observed[from + step] ? scale.restore(values[from + step]) * Math.exp(lentAt(from + step)) : Number.NaN,
    );
    const young = { timeline: startingAt(timeline, from), values: amounts, features: [], holidays };
    const blend = blendFor(young, amounts, { ...siblings, lesson }, 'young self');
    // A robust fit to small counts would fall short of their expected value.
    const isUsable = blend?.mayBeTailored && !amounts.includes(0);
    const tailored = isUsable && tailor(blend, amounts, zeros(amounts.length), lesson.habits, false);
    if (!tailored) return null;

    const { shapes, own } = tailored;
    const { sizes, placing } = blend;
    const cycles = [...mixCycles(shapes, sizes.cycles, placing.start + placing.length), own.cycle];
    const shape = shapeOf(mixCalendars(shapes, sizes.dates, 0), cycles, origin, origin, steps);
    const growth = growthOf(own.slope, amounts.length).predict({ timeline, from: origin, steps, features: [] });
    // The siblings' level is left to go on as the loan has it, so a backtest learns nothing of how it did.
    const lent = shapeOf(calendar, course.cycles, length, origin - 1, steps + 1);
    const level = own.level / Math.exp(lentAt(origin - 1) - lent[0]);
    return toMembers(tabulate(steps, (step) => level * Math.exp(shape[step] + growth[step] - lent[step + 1])));
  };
}
