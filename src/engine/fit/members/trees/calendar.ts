import { CALENDAR_FIELDS } from '../../../model/trees/calendar.js';
import type { Timeline } from '../../../regular-series.js';

/** The ids of the fields that a history of `length` steps can teach. */
export function calendarFieldsFor({ stepSeconds }: Timeline, length: number): number[] {
  return CALENDAR_FIELDS.flatMap(({ leastSpan, steps: [shortest, longest] }, id) =>
    stepSeconds > shortest && stepSeconds <= longest && length * stepSeconds >= leastSpan ? [id] : [],
  );
}
