import { HOUR, SECOND, UNIT_SECONDS } from '../calendar/frequency.js';
import type { Grid } from '../calendar/grid.js';
import { decodeCalendar, type SeriesCalendar } from '../calendar/holidays/book.js';
import type { ModelSpec, Repair, SeriesRows } from '../types.js';
import { repair } from './repairs.js';

/** The calendar that a series is trained with: none where its steps are too short or too long to show a holiday. */
export function calendarFor(
  spec: ModelSpec,
  rows: SeriesRows,
  grid: Grid,
): { calendar: SeriesCalendar; repairs: Repair[] } {
  const bytes = Buffer.from(rows.calendar ?? '', 'base64');
  const applies = grid.stepLength >= HOUR && grid.stepLength <= UNIT_SECONDS.month * SECOND;
  const phrase =
    '{forecaster was|forecasters were} trained without holidays, which apply only to steps from 1 hour to 1 month';
  return {
    calendar: decodeCalendar(spec.holidays, applies ? bytes : new Uint8Array(0)),
    repairs: repair('NOTICE', Number(!applies && bytes.length > 0), phrase),
  };
}
