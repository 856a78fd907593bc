/** Some types print, under some settings, as text that reads back as another value. */
import { builtIn, type SqlText } from '../common/sql-text.js';
import type { Connection, Parameter, TextRow } from './connection.js';

export interface Setting {
  readonly name: string;
  readonly value: string;
}

/** `harmless` is a pattern for the values under which the text of `types` is exact. */
const TEXT_SETTINGS = [
  { types: /^_?(float[48]|cube)$/, name: 'extra_float_digits', value: '3', harmless: '^[1-3]' },
  { types: /^_?(timestamptz|(date|ts|tstz)(multi)?range)$/, name: 'DateStyle', value: 'ISO', harmless: '^ISO' },
  { types: /^_?interval$/, name: 'IntervalStyle', value: 'postgres', harmless: '^postgres$' },
];

const ALL_HARMLESS = TEXT_SETTINGS.map(
  ({ name, harmless }) => builtIn`current_setting('${name}') ~ '${harmless}'`,
).join(' AND ');

/** What must be set for the text of this type, named as in `pg_type`, to mean the same in every session. */
export function portableSetting(typeName: string): Setting | undefined {
  return TEXT_SETTINGS.find(({ types }) => types.test(typeName));
}

/** If `work` fails, so does the transaction, which undoes the setting. */
export async function withSetting<T>(
  connection: Connection,
  setting: Setting | undefined,
  work: () => Promise<T>,
): Promise<T> {
  if (!setting) return work();
  const set = (value: string | null): Promise<unknown> =>
    connection.query(builtIn`SELECT set_config($1, $2, true)`, [setting.name, value]);
  const [[[before]]] = await Promise.all([
    connection.query(builtIn`SELECT current_setting($1)`, [setting.name]),
    set(setting.value),
  ]);
  const result = await work();
  await set(before);
  return result;
}

/** Runs `SELECT columns`, which print `value`, and runs it again where the session's settings could have spoiled them. */
export async function printPortably(
  connection: Connection,
  value: string,
  columns: SqlText,
  parameters: readonly Parameter[],
): Promise<TextRow[]> {
  const doubtfulType = builtIn`CASE WHEN NOT (${ALL_HARMLESS}) THEN pg_typeof(${value})::oid END`;
  const print = (): Promise<TextRow[]> => connection.query([`SELECT ${doubtfulType}, `, columns], parameters);
  let rows = await print();
  if (rows[0]?.[0]) {
    const [type] = await connection.query(builtIn`SELECT typname FROM pg_type WHERE oid = $1::oid`, [rows[0][0]]);
    const setting = portableSetting(type?.[0] ?? '');
    if (setting) rows = await withSetting(connection, setting, print);
  }
  return rows.map((row) => row.slice(1));
}
