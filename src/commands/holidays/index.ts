/** From CREATE's holiday arguments to the model's book of holidays, and each series' calendar in it. */
import { setImmediate } from 'node:timers/promises';
import { SqlError, SqlState } from '../../common/errors.js';
import { forEachInSlices } from '../../common/slices.js';
import { BookWriter, encodeCalendar, MOST_HOLIDAYS_PER_SERIES } from '../../engine/calendar/holidays/book.js';
import { mergeHolidays } from '../../engine/calendar/holidays/merge.js';
import type { Holiday } from '../../engine/regular-series.js';
import type { InputSeries } from '../../storage/input/read.js';
import type { Context } from '../context.js';
import { type CustomHolidays, type CustomPlan, lastKnownDayOf, readCustomHolidays } from './custom.js';
import { RegionCalendars, regionsOfSeries } from './regions.js';
import { type Span, UnseenHolidays } from './unseen.js';

/** The book is in the header, which every call reads. All countries together take a sixth of this. */
const LARGEST_BOOK = 1024 * 1024;
const NO_CUSTOM_HOLIDAYS: CustomHolidays = { forAll: [], bySeries: new Map() };

export interface HolidayPlan {
  /** Those of every series for which `regionColumn` names none. */
  readonly regions: readonly string[];
  readonly regionColumn: string | null;
  readonly custom: CustomPlan | null;
}

/** What the series of one region share. */
interface Shared {
  readonly number: number;
  readonly names: ReadonlySet<string>;
  readonly lastRegionDay: number;
  /** The calendar of a series with no holidays of its own. */
  encoded?: string;
}

function tooManyHolidays(count: number): SqlError {
  const message = `there are ${count} different holidays, and a series can have ${MOST_HOLIDAYS_PER_SERIES}`;
  return new SqlError(SqlState.programLimitExceeded, message, {
    hint: 'Give a holiday the same name each year, or name fewer regions.',
  });
}

/** The first and last of the times in the input, and of those that have a target. */
async function spansOf({ rows }: InputSeries, signal: AbortSignal): Promise<{ all: Span; known: Span }> {
  const [all, known] = [0, 1].map(() => ({ first: Number.POSITIVE_INFINITY, last: Number.NEGATIVE_INFINITY }));
  const widen = (span: Span, time: number): void => {
    span.first = Math.min(span.first, time);
    span.last = Math.max(span.last, time);
  };
  await rows.forEachRow(signal, (_series, time, target) => {
    if (!Number.isFinite(time)) return;
    widen(all, time);
    if (!Number.isNaN(target)) widen(known, time);
  });
  return { all: all.first <= all.last ? all : { first: 0, last: 0 }, known };
}

function calendarOf(shared: Shared, own: readonly Holiday[] | undefined, lastSharedDay: number): string | SqlError {
  const count = shared.names.size + (own?.filter(({ name }) => !shared.names.has(name)).length ?? 0);
  if (count > MOST_HOLIDAYS_PER_SERIES) return tooManyHolidays(count);
  if (count === 0) return '';
  const lastCustomDay = Math.max(lastSharedDay, lastKnownDayOf(own ?? []));
  const lastDay = Number.isFinite(lastCustomDay) ? Math.min(lastCustomDay, shared.lastRegionDay) : shared.lastRegionDay;
  if (own !== undefined) return encodeCalendar(shared.number, lastDay, own);
  shared.encoded ??= encodeCalendar(shared.number, lastDay, []);
  return shared.encoded;
}

/**
 * Returns the book, for the spec, or null without holidays. Each series' calendar goes with its rows from then on, and
 * one with a bad region joins the input's failures.
 */
export async function attachHolidays(plan: HolidayPlan, input: InputSeries, context: Context): Promise<string | null> {
  const { regions, regionColumn } = plan;
  if (regions.length === 0 && regionColumn === null && plan.custom === null) return null;
  const { client } = context;
  const custom = plan.custom === null ? NO_CUSTOM_HOLIDAYS : await readCustomHolidays(plan.custom, input, context);
  const texts =
    regionColumn === null ? input.keys.map(() => '') : await regionsOfSeries(input, regionColumn, client.signal);
  const unplaced = regionColumn !== null && regions.length === 0 ? texts.filter((text) => text === '').length : 0;
  if (unplaced > 0) client.notify('WARNING', `column "${regionColumn}" names no holiday region for ${unplaced} series`);

  const { all, known } = await spansOf(input, client.signal);
  const calendars = new RegionCalendars(all.first, all.last, client.signal);
  const unseen = await UnseenHolidays.of(custom, known, client.signal);
  const book = new BookWriter();
  const sharedByText = new Map<string | SqlError, Shared | SqlError>();
  for (const text of new Set(texts.filter((text) => typeof text === 'string'))) {
    const wanted = text === '' ? regions : text.split(',');
    const found = await calendars.holidaysOf(wanted);
    if (found instanceof SqlError) {
      sharedByText.set(text, found);
      continue;
    }
    unseen.strike(found);
    const holidays = mergeHolidays([...found, ...custom.forAll]);
    if (holidays.length > MOST_HOLIDAYS_PER_SERIES) throw tooManyHolidays(holidays.length);
    const lastRegionDay = wanted.length > 0 ? calendars.lastDay : Number.POSITIVE_INFINITY;
    sharedByText.set(text, {
      number: book.add(holidays),
      names: new Set(holidays.map(({ name }) => name)),
      lastRegionDay,
    });
    await setImmediate();
    client.signal.throwIfAborted();
  }
  unseen.warn(client);

  const lastSharedDay = lastKnownDayOf(custom.forAll);
  await forEachInSlices(texts, client.signal, (text, series) => {
    const shared = sharedByText.get(text) ?? (text as SqlError);
    const calendar =
      shared instanceof SqlError ? shared : calendarOf(shared, custom.bySeries.get(series), lastSharedDay);
    if (calendar instanceof SqlError && !input.failures.has(series)) input.failures.set(series, calendar);
    input.rows.calendars.push(calendar instanceof SqlError ? '' : calendar);
  });
  const encoded = book.finish();
  if (encoded.length <= LARGEST_BOOK) return encoded;
  throw new SqlError(SqlState.programLimitExceeded, `the holidays that series share take over ${LARGEST_BOOK} bytes`, {
    hint: 'Name fewer regions or dates, or train a model for each group of series.',
  });
}
