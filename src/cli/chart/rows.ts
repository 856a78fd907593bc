import { nearName } from '../../common/nearest.js';
import { TypeOid } from '../../wire/codes.js';
import { UsageError } from '../usage-error.js';
import type { ChartData, ChartSeries, TimeKind, ValueColumn } from './chart-data.js';

/** A result with every value in Postgres's text form, and dates in the ISO style. */
export interface TextResult {
  readonly fields: readonly { readonly name: string; readonly dataTypeID: number }[];
  readonly rows: readonly (readonly (string | null)[])[];
}

type Point = Partial<Record<ValueColumn, number>>;

const VALUE_COLUMNS: readonly ValueColumn[] = ['actual', 'forecast', 'lower_bound', 'upper_bound'];
const COLUMNS = ['series', 'ts', ...VALUE_COLUMNS];
const EXPECTED = 'the chart takes [series,] ts, actual, forecast, lower_bound, upper_bound';
export const NULL_SERIES = '(NULL)';
export const TIME_KINDS: Readonly<Record<number, TimeKind>> = {
  [TypeOid.date]: 'date',
  [TypeOid.timestamp]: 'timestamp',
  [TypeOid.timestamptz]: 'timestamptz',
};
const ISO_TIME = /^(\d{4,6})-(\d\d)-(\d\d)(?: (\d\d:\d\d:[\d.]+))?(?:([+-])([\d:]+))?( BC)?$/;

/** Where each column is, or an error that says how to rename it. */
function locateColumns({ fields }: TextResult): Map<string, number> {
  const positions = new Map<string, number>();
  const names = fields.map(({ name }) => name.toLowerCase());
  for (const [position, name] of names.entries()) {
    if (!COLUMNS.includes(name)) {
      const missing = COLUMNS.filter((column) => !names.includes(column));
      const advice =
        missing.length > 0
          ? `rename it (AS ${nearName(name, missing) ?? missing.join(' or ')}?) or leave it out`
          : 'leave it out';
      throw new UsageError(`unexpected column "${fields[position].name}": ${advice}; ${EXPECTED}`);
    }
    if (positions.has(name)) throw new UsageError(`the query gives column "${name}" twice`);
    positions.set(name, position);
  }
  if (!positions.has('ts')) throw new UsageError(`the query has no column "ts"; ${EXPECTED}`);
  if (!positions.has('actual') && !positions.has('forecast')) {
    throw new UsageError(`the query has neither "actual" nor "forecast"; ${EXPECTED}`);
  }
  return positions;
}

function clockSeconds(clock = '0'): number {
  return clock.split(':').reduce((total, part, index) => total + Number(part) * 60 ** (2 - index), 0);
}

/** NaN for what has no place on an axis: NULL and the infinities. */
export function parseTime(text: string | null): number {
  const match = ISO_TIME.exec(text ?? '');
  if (!match) return Number.NaN;
  const [, year, month, day, clock, sign, offset, beforeCommonEra] = match;
  // Date.UTC would read the years 0 to 99 as 1900 to 1999.
  const midnight = new Date(0).setUTCFullYear(
    beforeCommonEra ? 1 - Number(year) : Number(year),
    Number(month) - 1,
    Number(day),
  );
  return midnight / 1000 + clockSeconds(clock) - (sign === '-' ? -1 : 1) * clockSeconds(offset);
}

/** Undefined for what is drawn as a gap: NULL, NaN and the infinities. */
function parseValue(text: string | null | undefined, column: ValueColumn): number | undefined {
  if (text === null || text === undefined || /^(NaN|-?Infinity)$/.test(text)) return undefined;
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    throw new UsageError(
      `column "${column}" must hold numbers, but has ${JSON.stringify(text.slice(0, 40))}; cast it with ::float8`,
    );
  }
  return Number(text);
}

function toSeries(name: string | null, points: ReadonlyMap<number, Point>): ChartSeries {
  const ts = [...points.keys()].sort((a, b) => a - b);
  const valuesOf = (column: ValueColumn): (number | null)[] => ts.map((time) => points.get(time)?.[column] ?? null);
  return {
    name: name ?? NULL_SERIES,
    ts,
    actual: valuesOf('actual'),
    forecast: valuesOf('forecast'),
    lower_bound: valuesOf('lower_bound'),
    upper_bound: valuesOf('upper_bound'),
  };
}

/** Postgres also takes zones, such as `<+03>-03`, that a browser does not know. */
function knownZoneOrUtc(timeZone: string): string {
  try {
    return new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  } catch {
    return 'UTC';
  }
}

/** Groups rows by series and time. A row of history and a row of forecast may share a time; two of a kind may not. */
export function toChartData(result: TextResult, sessionTimeZone: string): { data: ChartData; skippedRows: number } {
  const positions = locateColumns(result);
  const timeAt = positions.get('ts') as number;
  const seriesAt = positions.get('series');
  const timeKind = TIME_KINDS[result.fields[timeAt].dataTypeID];
  if (!timeKind) throw new UsageError('column "ts" must be a date, timestamp or timestamptz; cast it with ::timestamp');

  const groups = new Map<string | null, Map<number, Point>>();
  let skippedRows = 0;
  for (const row of result.rows) {
    const time = parseTime(row[timeAt]);
    if (Number.isNaN(time)) {
      skippedRows++;
      continue;
    }
    const name = seriesAt === undefined ? '' : row[seriesAt];
    const points = groups.get(name) ?? new Map<number, Point>();
    const point = points.get(time) ?? {};
    groups.set(name, points.set(time, point));
    for (const column of VALUE_COLUMNS) {
      const value = parseValue(row[positions.get(column) ?? -1], column);
      if (value === undefined) continue;
      if (point[column] !== undefined) {
        const advice = seriesAt === undefined ? '; add a "series" column, or' : ` in series ${JSON.stringify(name)};`;
        throw new UsageError(`two rows give "${column}" at ${row[timeAt]}${advice} combine them with GROUP BY`);
      }
      point[column] = value;
    }
  }
  if (groups.size === 0) throw new UsageError(`the query gave no rows${skippedRows > 0 ? ' with a time' : ''}`);

  const { compare } = new Intl.Collator('en', { numeric: true });
  const series = [...groups].map(([name, points]) => toSeries(name, points)).sort((a, b) => compare(a.name, b.name));
  const timeZone = timeKind === 'timestamptz' ? knownZoneOrUtc(sessionTimeZone) : 'UTC';
  return { data: { timeKind, timeZone, hasSeriesColumn: seriesAt !== undefined, series }, skippedRows };
}
