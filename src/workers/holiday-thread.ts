/** The entry of the thread that looks up holidays. */

import { SqlError } from '../common/errors.js';
import { regionHolidays } from '../engine/calendar/holidays/regions.js';
import type { Holiday } from '../engine/regular-series.js';
import type { Outcome } from './jobs.js';

export interface HolidayQuestion {
  readonly region: string;
  readonly firstYear: number;
  readonly lastYear: number;
}

export default async function lookUp({ region, firstYear, lastYear }: HolidayQuestion): Promise<Outcome<Holiday[]>> {
  try {
    return { value: await regionHolidays([region], firstYear, lastYear) };
  } catch (error) {
    if (error instanceof SqlError) return { failure: error.toFailure() };
    throw error;
  }
}
