/** What to ask of a model: which series, how far ahead, and with which future rows. */
import type pg from 'pg';
import { didYouMean } from '../../common/nearest.js';
import { UsageError } from '../usage-error.js';
import { TIME_KINDS } from './rows.js';

const NAME_PART = String.raw`(?:[\p{L}_][\p{L}\p{N}_$]*|"(?:[^"\0]|"")+")`;
const SQL_NAME = new RegExp(String.raw`^${NAME_PART}(?:\.${NAME_PART}){0,2}$`, 'u');
/** `didYouMean` compares every pair of letters. */
const MOST_NAMES_COMPARED = 10_000;

/** A few seasons, or a planning period. The first that the frequency names counts. */
const PERIODS_BY_UNIT = [
  ['business day', 20],
  ['hour', 48],
  ['month', 12],
  ['week', 13],
  ['day', 28],
  ['quarter', 8],
  ['year', 3],
] as const;
const PERIODS_OTHERWISE = 96;

export function checkModelName(model: string): void {
  if (SQL_NAME.test(model)) return;
  throw new UsageError('--model takes a name as SQL writes it: sales, reports.sales or \'"Daily sales"\'');
}

export function usualPeriods(frequency: string): number {
  return PERIODS_BY_UNIT.find(([unit]) => frequency.includes(unit))?.[1] ?? PERIODS_OTHERWISE;
}

/** Each of `given` is a key as psql prints it, or else several with commas between them. */
export function chooseSeries(given: readonly string[], names: readonly string[]): string[] {
  const exact = new Set(names);
  const tight = (text: string): string => text.replace(/(?<=[,:]) /g, '').trim();
  const byTightText = new Map(names.map((name) => [tight(name), name]));
  const find = (text: string): string | undefined => (exact.has(text) ? text : byTightText.get(tight(text)));
  const chosen = given.flatMap((text) => (find(text) !== undefined || /^[[{]/.test(text) ? [text] : text.split(',')));
  const found = chosen.map((text) => {
    const name = find(text);
    if (name !== undefined) return name;
    const advice = didYouMean(text, names.slice(0, MOST_NAMES_COMPARED)) || `; its first is "${names[0]}"`;
    throw new UsageError(`the model has no series "${text}"${advice}`);
  });
  return [...new Set(found)];
}

/** FORECAST's arguments for `--future`. No feature can be a time, so a column's type shows that it is the timestamp. */
export async function futureArguments(
  client: pg.Client,
  future: string,
  hasSeries: boolean,
): Promise<[string, string[]]> {
  const text = future.trim().replace(/[;\s]+$/, '');
  const query = SQL_NAME.test(text) ? `TABLE ${text}` : text;
  const { fields } = await client.query(`SELECT * FROM (${query}\n) AS future LIMIT 0`);
  const times = fields.filter(({ dataTypeID }) => dataTypeID in TIME_KINDS);
  const time = times.length === 1 ? times[0] : fields.find(({ name }) => name === 'ts');
  if (time === undefined) {
    throw new UsageError('--future needs exactly one date or timestamp column, or else one that is named ts');
  }
  const series = hasSeries && fields.some(({ name }) => name === 'series') ? ", SERIES_COLNAME => 'series'" : '';
  return [`INPUT_DATA => TABLE($1), TIMESTAMP_COLNAME => $2${series}`, [query, time.name]];
}
