/** CUSTOM_HOLIDAYS: rows of `name`, `day` and optionally `series`. */
import { badInput, SqlError, SqlState } from '../../common/errors.js';
import { forEachInSlices } from '../../common/slices.js';
import { dayOfTime, firstDayOfMonth, formatDate, isInRange, monthOfDay } from '../../engine/calendar/civil.js';
import { timeZoneOf } from '../../engine/calendar/time-zone.js';
import type { Holiday } from '../../engine/regular-series.js';
import type { CategoryList } from '../../storage/input/categories.js';
import { findColumn, type InputColumn, matchName } from '../../storage/input/columns.js';
import { labelField, timeField } from '../../storage/input/fields.js';
import { type InputPlan, type InputSeries, readInput } from '../../storage/input/read.js';
import { describeKey, rankKeys } from '../../storage/series-key.js';
import type { Input } from '../../syntax/nodes.js';
import { TypeOid } from '../../wire/codes.js';
import { evaluateInput } from '../arguments/values.js';
import type { Context } from '../context.js';

const ARGUMENT = 'CUSTOM_HOLIDAYS';
const MOST_ROWS = 1_000_000;
const MOST_NAMES = 10_000;
const LONGEST_NAME_BYTES = 200;
/** A holiday's set of days, and its entry in a series' map. */
const HEAP_PER_ROW = 300;

export interface CustomPlan {
  readonly input: InputPlan;
  readonly hasZone: boolean;
}

export interface CustomHolidays {
  readonly forAll: readonly Holiday[];
  /** By the series' number in the training input. */
  readonly bySeries: ReadonlyMap<number, readonly Holiday[]>;
}

type DaysByName = Map<string, Set<number>>;

function inArgument(error: unknown): unknown {
  return error instanceof SqlError
    ? SqlError.from({ ...error.toFailure(), message: `${ARGUMENT}: ${error.message}` })
    : error;
}

function tooMany(what: string, most: number): SqlError {
  return new SqlError(SqlState.programLimitExceeded, `there are more than ${most} ${what}`, {
    hint: 'Give a holiday the same name each year, and leave series NULL where it applies to all.',
  });
}

/** Checks the columns, before any row of the training input is read. */
export async function planCustomHolidays(argument: Input, hasSeries: boolean, context: Context): Promise<CustomPlan> {
  const { columns, from } = await evaluateInput(argument, context);
  const [name, day] = ['name', 'day'].map((wanted) => findColumn(columns, wanted, ARGUMENT));
  const series = matchName(columns, 'series').length > 0 ? findColumn(columns, 'series', ARGUMENT) : null;
  if (series !== null && !hasSeries) {
    throw badInput(
      `${ARGUMENT} has a column "series", but the model has no SERIES_COLNAME`,
      'Select only name and day.',
    );
  }
  const isUsed = (column: InputColumn): boolean => [name, day, series].includes(column);
  const others = columns.filter((column) => !isUsed(column)).map((column) => `"${column.name}"`);
  if (others.length > 0) {
    context.client.notify('NOTICE', `${ARGUMENT} reads only name, day and series, and so not ${others.join(', ')}`);
  }
  try {
    const label = labelField(name, MOST_NAMES);
    const input = { from, series, time: timeField(day), target: null, features: [], label, mayBeEmpty: true };
    return { input, hasZone: day.typeOid === TypeOid.timestamptz };
  } catch (error) {
    throw inArgument(error);
  }
}

function checkRows({ rows, failures, rowsWithoutTime }: InputSeries, names: CategoryList): void {
  for (const failure of failures.values()) throw failure;
  if (rowsWithoutTime > 0) throw badInput('a row has no day', 'Leave such rows out, with WHERE day IS NOT NULL.');
  if (rows.rowCount > MOST_ROWS) throw tooMany('rows', MOST_ROWS);
  if (!names.isComplete) throw tooMany('names', MOST_NAMES);
  for (const name of names.textByCode.values()) {
    if (Buffer.byteLength(name) <= LONGEST_NAME_BYTES) continue;
    throw badInput(`the name "${name.slice(0, 40)}..." is longer than ${LONGEST_NAME_BYTES} bytes`);
  }
}

/** For each key of the holiday table, the training series that it names: null for all, undefined for none. */
async function ownersOf(
  table: InputSeries,
  training: InputSeries,
  { client }: Context,
): Promise<(number | null | undefined)[]> {
  if (training.keyType === null || table.keyType === null || table.keys.length === 0) return [null];
  const ranks = await rankKeys(client, [...training.keys, ...table.keys], training.keyType);
  const seriesByRank = new Int32Array(ranks.length).fill(-1);
  for (let series = 0; series < training.keys.length; series++) seriesByRank[ranks[series]] = series;
  const owners = table.keys.map((key, index) => {
    const series = seriesByRank[ranks[training.keys.length + index]];
    return key === null ? null : series < 0 ? undefined : series;
  });
  const unknown = table.keys.filter((_, index) => owners[index] === undefined);
  if (unknown.length > 0) {
    const message = `${ARGUMENT} names ${unknown.length} series that the input lacks, such as ${describeKey(unknown[0])}`;
    client.notify('WARNING', message);
  }
  return owners;
}

function toHolidays(daysByName: DaysByName): Holiday[] {
  const names = [...daysByName.keys()].sort();
  return names.map((name) => ({ name, isDayOff: false, days: Int32Array.from(daysByName.get(name) ?? []).sort() }));
}

async function read(plan: CustomPlan, training: InputSeries, context: Context): Promise<CustomHolidays> {
  const { client, budget, settings } = context;
  const table = await readInput(client, { ...plan.input, modelKeyType: training.keyType ?? undefined }, budget);
  const names = table.labels as CategoryList;
  checkRows(table, names);
  if (table.rows.rowCount === 0) client.notify('WARNING', `${ARGUMENT} has no rows`);
  budget.chargeHeap(HEAP_PER_ROW * table.rows.rowCount);
  const owners = await ownersOf(table, training, context);
  const timestampKind = table.textTimeKind ?? (plan.hasZone ? 'timestamptz' : 'date');
  const zone = timeZoneOf({ timestampKind, timeZone: settings.timeZone });

  const byOwner = new Map<number | null, DaysByName>();
  await table.rows.forEachRow(client.signal, (key, time, _target, code) => {
    if (!isInRange(time)) throw badInput('a day is out of range');
    const day = dayOfTime(zone.toLocal(time));
    const name = names.textByCode.get(code)?.trim();
    if (!name) throw badInput(`the row for ${formatDate(day)} has no name`, 'Days of one name share one effect.');
    const owner = owners[key];
    if (owner === undefined) return;
    const daysByName: DaysByName = byOwner.get(owner) ?? new Map();
    byOwner.set(owner, daysByName.set(name, (daysByName.get(name) ?? new Set<number>()).add(day)));
  });
  const bySeries = new Map<number, Holiday[]>();
  await forEachInSlices(
    [...byOwner],
    client.signal,
    ([owner, days]) => owner !== null && bySeries.set(owner, toHolidays(days)),
  );
  return { forAll: toHolidays(byOwner.get(null) ?? new Map()), bySeries };
}

export function readCustomHolidays(plan: CustomPlan, training: InputSeries, context: Context): Promise<CustomHolidays> {
  return read(plan, training, context).catch((error) => {
    throw context.client.signal.aborted ? error : inArgument(error);
  });
}

/** A list is complete until its next date would have been due, or its last year ends. */
export function lastKnownDayOf(holidays: readonly Holiday[]): number {
  let lastDay = Number.NEGATIVE_INFINITY;
  let longestWait = 0;
  for (const { days } of holidays) {
    lastDay = Math.max(lastDay, days[days.length - 1]);
    for (let index = 1; index < days.length; index++)
      longestWait = Math.max(longestWait, days[index] - days[index - 1]);
  }
  if (holidays.length === 0) return lastDay;
  const yearEnd = firstDayOfMonth(12 * (Math.floor(monthOfDay(lastDay) / 12) + 1)) - 1;
  // Days in a row are one occasion, and say nothing of when the next is.
  return longestWait > 1 ? Math.min(yearEnd, lastDay + longestWait - 1) : yearEnd;
}
