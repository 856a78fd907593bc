import { zeros } from '../../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Holiday } from '../../regular-series.js';
import type { Future } from '../predictor.js';
import { type Added, CalendarEffects } from './calendar-effects.js';
import { coverSteps, type DateWindow, WORKDAYS } from './date-window.js';
import { FeatureEffects } from './feature-effects.js';
import { type StepDays, stepDays } from './step-days.js';

export const WORKDAYS_OFF: DateWindow = { anchor: { kind: 'days off' }, from: 0, to: 0, weekdays: WORKDAYS };
export const HOLIDAY_INPUT_COUNT = 2;

/**
 * Below a day, a holiday changes the day's shape as well as its size. So these two follow the user's features: what
 * the date adds to the whole day, and whether it is a workday off.
 */
export function holidayInputs(calendar: CalendarEffects, days: StepDays, holidays: readonly Holiday[]): Float64Array[] {
  const isOff = zeros(days.first.length);
  coverSteps(WORKDAYS_OFF, days, holidays, (step) => {
    isOff[step] = 1;
  });
  return [calendar.ofWindows(days, holidays).values, isOff];
}

/** What the date and the features add to a series. */
export class Structure {
  static readonly NONE = new Structure(CalendarEffects.NONE, FeatureEffects.NONE, false);

  constructor(
    readonly calendar: CalendarEffects,
    readonly features: FeatureEffects,
    readonly hasHolidayInputs: boolean,
  ) {}

  static read(reader: ByteReader, featureCount: number): Structure {
    const calendar = CalendarEffects.read(reader);
    const hasHolidayInputs = reader.boolean();
    const features = FeatureEffects.read(reader, featureCount + (hasHolidayInputs ? HOLIDAY_INPUT_COUNT : 0));
    return new Structure(calendar, features, hasHolidayInputs);
  }

  write(writer: ByteWriter): void {
    this.calendar.write(writer);
    writer.boolean(this.hasHolidayInputs);
    this.features.write(writer);
  }

  /** `future` with the holiday inputs, if there are any. */
  widen(future: Future, holidays: readonly Holiday[]): Future {
    if (!this.hasHolidayInputs) return future;
    const days = stepDays(future.timeline, future.from, future.steps);
    return { ...future, features: [...future.features, ...holidayInputs(this.calendar, days, holidays)] };
  }

  ofFeatures({ timeline, from, steps, features }: Future): Added {
    const isTimed = this.features.coefficients.length > 1;
    return this.features.predict(isTimed ? timeline.localSeconds(from, steps) : zeros(steps), features);
  }

  /** `future` has been widened. */
  predict(future: Future, holidays: readonly Holiday[]): Added {
    const added = this.ofFeatures(future);
    if (this.calendar.isEmpty) return added;
    const dated = this.calendar.along(stepDays(future.timeline, future.from, future.steps), holidays);
    for (let step = 0; step < future.steps; step++) {
      added.values[step] += dated.values[step];
      added.variances[step] += dated.variances[step];
    }
    return added;
  }
}
