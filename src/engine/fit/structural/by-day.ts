import { weekdayOf } from '../../calendar/civil.js';
import { DAY_SECONDS, YEAR_SECONDS } from '../../calendar/frequency.js';
import { CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import { steadyTimeline } from '../../model/clock.js';
import { DAYS_IN_WEEK, dayOf } from '../../model/dates.js';
import { knownValues, median, tabulate } from '../../numeric/statistics.js';
import type { FeatureColumn } from '../../regular-series.js';
import { calendarEffectsOf } from './effects.js';
import { solveStructure } from './fit.js';
import type { Frame } from './frame.js';

const FEWEST_DAYS = 60;
const FEWEST_DAYS_WITH_HOLIDAYS = 21;
/** A day with less than this share of its weekday's usual steps has a mean that the missing hours would bias. */
const LEAST_SHARE_SEEN = 0.8;
const DAILY = { stepSeconds: DAY_SECONDS, seasons: [DAYS_IN_WEEK], stepsPerYear: YEAR_SECONDS / DAY_SECONDS };

/** What the date adds to steps of under a day: the structural fit of their daily means, however long the history. */
export function calendarByDay(frame: Frame): CalendarEffects {
  const { timeline, values, holidays } = frame;
  const fewest = holidays.length > 0 ? FEWEST_DAYS_WITH_HOLIDAYS : FEWEST_DAYS;
  if (values.length * timeline.stepSeconds < fewest * DAY_SECONDS) return CalendarEffects.NONE;
  const seconds = timeline.localSeconds(0, values.length);
  const firstDay = dayOf(seconds[0]);
  const length = dayOf(seconds[values.length - 1]) - firstDay + 1;
  const dayAt = (step: number): number => Math.max(0, dayOf(seconds[step]) - firstDay);
  const counts = new Float64Array(length);
  const meansOf = (column: Float64Array): Float64Array => {
    const means = new Float64Array(length);
    counts.fill(0);
    for (let step = 0; step < column.length; step++) {
      if (!Number.isNaN(column[step]))
        means[dayAt(step)] += (column[step] - means[dayAt(step)]) / ++counts[dayAt(step)];
    }
    return means.map((mean, day) => (counts[day] > 0 ? mean : Number.NaN));
  };
  const features = frame.features.map((feature): FeatureColumn => {
    if (feature.kind === 'numeric') return { ...feature, values: meansOf(feature.values) };
    // A category that holds for the whole day is the day's; one that changes within it says nothing of the day.
    const held = new Float64Array(length);
    for (let step = 0; step < values.length; step++) {
      const isNewDay = step === 0 || dayAt(step) !== dayAt(step - 1);
      if (isNewDay) held[dayAt(step)] = feature.values[step];
      else if (!Number.isNaN(values[step]) && held[dayAt(step)] !== feature.values[step])
        held[dayAt(step)] = Number.NaN;
    }
    return { ...feature, values: held };
  });

  const means = meansOf(values);
  const usual = tabulate(DAYS_IN_WEEK, (weekday) =>
    median(counts.filter((count, day) => count > 0 && weekdayOf(firstDay + day) === weekday)),
  );
  const whole = means.map((mean, day) =>
    counts[day] >= LEAST_SHARE_SEEN * usual[weekdayOf(firstDay + day)] ? mean : Number.NaN,
  );
  if (knownValues(whole).length < fewest / 2) return CalendarEffects.NONE;
  const days = steadyTimeline({ ...timeline, ...DAILY }, firstDay * DAY_SECONDS);
  const solution = solveStructure({ ...frame, timeline: days, values: whole, features, seasons: DAILY.seasons });
  return calendarEffectsOf(solution, solution.regressors, length);
}
