/** Which regions each series is in, and their holidays. */
import { badInput, SqlError } from '../../common/errors.js';
import { mapInSlices } from '../../common/slices.js';
import { dayOfTime, firstDayOfMonth, monthOfDay } from '../../engine/calendar/civil.js';
import { toRegionCode } from '../../engine/calendar/holidays/region-names.js';
import type { Holiday } from '../../engine/regular-series.js';
import { LONGEST_WHOLE_TEXT } from '../../storage/input/categories.js';
import type { InputSeries } from '../../storage/input/read.js';
import { lookUpHolidays } from '../../workers/holidays.js';

/** The package has about 630 regions. */
export const MOST_REGION_TEXTS = 2000;
export const MOST_REGIONS_PER_SERIES = 100;
const YEARS_AHEAD = 20;
/** A mistyped year must not cost thousands of years of holidays. */
const YEARS = { first: 1900, last: 2200 };

/** The regions in "US, CA", or in an array as Postgres prints it. */
export function splitRegions(text: string): string[] {
  const parts = text.replace(/^\s*[{[](.*)[}\]]\s*$/s, '$1').split(',');
  return parts.map((part) => part.replaceAll('"', '').trim()).filter((part) => part !== '');
}

function yearOf(time: number, yearsLater: number): number {
  const year = 1970 + Math.floor(monthOfDay(dayOfTime(time)) / 12) + yearsLater;
  return Math.min(Math.max(year, YEARS.first), YEARS.last);
}

/** Looks up each region once, for the years of an input and those after it. */
export class RegionCalendars {
  readonly lastDay: number;
  private readonly years: { readonly firstYear: number; readonly lastYear: number };
  private readonly found = new Map<string, Holiday[]>();

  constructor(
    firstTime: number,
    lastTime: number,
    private readonly signal: AbortSignal,
  ) {
    // The days after a New Year's Eve are in the next year.
    this.years = { firstYear: yearOf(firstTime, -1), lastYear: yearOf(lastTime, YEARS_AHEAD) };
    this.lastDay = firstDayOfMonth(12 * (this.years.lastYear + 1 - 1970)) - 1;
  }

  /** Not yet merged. */
  async holidaysOf(regions: readonly string[]): Promise<Holiday[] | SqlError> {
    if (regions.length > MOST_REGIONS_PER_SERIES)
      return badInput(`there are over ${MOST_REGIONS_PER_SERIES} holiday regions`);
    const holidays: Holiday[] = [];
    for (const region of regions) {
      const code = toRegionCode(region);
      if (!this.found.has(code)) {
        const outcome = await lookUpHolidays({ region, ...this.years }, this.signal);
        if ('failure' in outcome) return SqlError.from(outcome.failure);
        this.found.set(code, outcome.value);
      }
      holidays.push(...(this.found.get(code) as Holiday[]));
    }
    return holidays;
  }
}

/** A mistyped region fails before the input is read. */
export async function checkRegions(regions: readonly string[], signal: AbortSignal): Promise<void> {
  for (const region of regions) {
    const outcome = await lookUpHolidays({ region, firstYear: 1, lastYear: 0 }, signal);
    if ('failure' in outcome) throw SqlError.from(outcome.failure);
  }
}

/** Each series' text in the region column: empty where all its rows have NULL, and an error where they disagree. */
export async function regionsOfSeries(
  input: InputSeries,
  column: string,
  signal: AbortSignal,
): Promise<(string | SqlError)[]> {
  const { textByCode, isComplete } = input.labels as NonNullable<InputSeries['labels']>;
  if (!isComplete)
    throw badInput(`column "${column}" has over ${MOST_REGION_TEXTS} values, and so cannot hold holiday regions`);
  if ([...textByCode.values()].some((text) => Buffer.byteLength(text) > LONGEST_WHOLE_TEXT))
    throw badInput(`column "${column}" has a value of over ${LONGEST_WHOLE_TEXT} bytes, which is no list of regions`);
  const texts = new Map([...textByCode].map(([code, text]) => [code, splitRegions(text).join()]));
  const codes = new Map([...texts].map(([code, text]) => [code, toRegionCode(text)]));
  // The least and the greatest, so that neither the choice nor the message depends on the order of the rows.
  const least = new Float64Array(input.keys.length).fill(Number.NaN);
  const greatest = least.slice();
  const order = (one: number, other: number): number => {
    const [first, second] = [codes.get(one) as string, codes.get(other) as string];
    return first === second ? one - other : first < second ? -1 : 1;
  };
  await input.rows.forEachRow(signal, (series, _time, _target, code) => {
    if (code === least[series] || !codes.get(code)) return;
    if (Number.isNaN(least[series]) || order(code, least[series]) < 0) least[series] = code;
    if (Number.isNaN(greatest[series]) || order(code, greatest[series]) > 0) greatest[series] = code;
  });
  return mapInSlices(input.keys, signal, (_, series) => {
    const [one, other] = [least[series], greatest[series]];
    if (codes.get(one) === codes.get(other)) return texts.get(one) ?? '';
    return badInput(
      `column "${column}" names more than one holiday region: "${texts.get(one)}" and "${texts.get(other)}"`,
      "Give all of a series' rows the same region, or the same list, as in 'US,CA'.",
    );
  });
}
