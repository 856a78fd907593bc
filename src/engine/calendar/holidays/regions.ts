/** The holidays of countries and their parts. The date-holidays package is large, so it is loaded on first use. */
import type { default as Holidays, HolidaysTypes } from 'date-holidays';
import type { Holiday } from '../../regular-series.js';
import { DAY_SECONDS } from '../frequency.js';
import { mergeHolidays } from './merge.js';
import { listRegions, toRegionCode, unknownRegion } from './region-names.js';

const DAY_MS = DAY_SECONDS * 1000;
const TYPES: HolidaysTypes.HolidayType[] = ['public', 'bank', 'optional', 'observance'];
const SUBSTITUTE = ' (substitute day)';
/** About 10 kB each. */
const MOST_CACHED_YEARS = 2000;

let loaded: Promise<{ Source: typeof Holidays; regions: Map<string, string> }> | undefined;
const cachedYears = new Map<string, Holiday[]>();

function load(): NonNullable<typeof loaded> {
  loaded ??= import('date-holidays').then(({ default: Source }) => ({ Source, regions: listRegions(new Source()) }));
  return loaded;
}

function toHoliday({ name, type, date, start, end, substitute }: HolidaysTypes.Holiday): Holiday {
  // `date` is the civil day even of a feast that starts at the sunset before it.
  const first = Date.parse(date.slice(0, 10)) / DAY_MS;
  const length = Math.max(1, Math.round((end.getTime() - start.getTime()) / DAY_MS));
  // A name should be one that people can type in a WHERE clause.
  const plain = name.replaceAll('’', "'");
  return {
    name: substitute && !plain.endsWith(SUBSTITUTE) ? plain + SUBSTITUTE : plain,
    isDayOff: type === 'public' || type === 'bank',
    days: Int32Array.from({ length }, (_, index) => first + index),
  };
}

function holidaysOfYear(source: Holidays, code: string, year: number): Holiday[] {
  const key = `${code} ${year}`;
  const holidays = cachedYears.get(key) ?? source.getHolidays(year, 'en').map(toHoliday);
  if (cachedYears.size >= MOST_CACHED_YEARS) cachedYears.clear();
  cachedYears.set(key, holidays);
  return holidays;
}

/** The union of the regions' holidays, from `firstYear` to `lastYear` inclusive. An unknown region is a SqlError. */
export async function regionHolidays(
  regions: readonly string[],
  firstYear: number,
  lastYear: number,
): Promise<Holiday[]> {
  const { Source, regions: known } = await load();
  const found: Holiday[] = [];
  for (const region of regions) {
    const code = toRegionCode(region);
    if (!known.has(code)) throw unknownRegion(region, known);
    const [country, state, part] = code.split('-');
    const source = new Source({ country, state, region: part }, { languages: ['en'], timezone: 'UTC', types: TYPES });
    for (let year = firstYear; year <= lastYear; year++) found.push(...holidaysOfYear(source, code, year));
  }
  return mergeHolidays(found);
}
