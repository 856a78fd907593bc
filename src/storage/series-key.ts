/**
 * A series key travels as the UTF-8 of its text, or null. Postgres turns it back into its own type, and is the judge of
 * which keys are equal and of their order.
 */
import { badInput } from '../common/errors.js';
import { qualify } from '../common/sql-text.js';
import { encodeByteaArray } from '../wire/arrays.js';
import { TypeOid } from '../wire/codes.js';
import { binaryParameter, type Connection, type Parameter } from './connection.js';

export type SeriesKey = Buffer | null;

/** By name, since OIDs change in a restore. */
export interface KeyType {
  readonly schema: string;
  readonly name: string;
  /** Empty, or as in `(10,2)`. */
  readonly modifier: string;
}

const LONGEST_SHOWN = 200;
const WRITTEN_BY_DATESTYLE = new Set(['date', 'timestamp', 'timestamptz', '_date', '_timestamp', '_timestamptz']);

/** Under other values, different floats have the same text, and a range or an interval reads back as another. */
const TEXT_SETTINGS = [
  { types: /float/, name: 'extra_float_digits', value: '3' },
  { types: /^_?(date|ts|tstz)(multi)?range$/, name: 'DateStyle', value: 'ISO' },
  { types: /^_?interval$/, name: 'IntervalStyle', value: 'postgres' },
];

export function isBuiltIn(type: KeyType, name: string): boolean {
  return type.schema === 'pg_catalog' && type.name === name;
}

/** Without the modifier, which would cut or round a value that is only being compared. */
export function bareTypeSql(type: KeyType): string {
  return qualify(type.schema, type.name);
}

/** SQL for the text of a typed key, in a spelling that any session reads back. */
export function keyTextSql(value: string, type: KeyType): string {
  if (type.schema !== 'pg_catalog' || !WRITTEN_BY_DATESTYLE.has(type.name)) return `${value}::text`;
  return `pg_catalog.translate(pg_catalog.to_jsonb(${value}) #>> '{}', '[]', '{}')`;
}

/** What `keyTextSql` needs set, for the types whose spelling no function can choose. */
export function keyTextSetting(type: KeyType): { name: string; value: string } | undefined {
  return TEXT_SETTINGS.find(({ types }) => types.test(type.name));
}

/** SQL for the typed value of a key held as bytea. */
export function typedKeySql(bytea: string, type: KeyType): string {
  return `pg_catalog.convert_from(${bytea}, 'UTF8')::${bareTypeSql(type)}`;
}

export function describeKey(key: SeriesKey): string {
  if (key === null) return 'series NULL';
  const text = key.toString('utf8', 0, LONGEST_SHOWN) + (key.length > LONGEST_SHOWN ? '...' : '');
  return `series "${text}"`;
}

export async function keysParameter(keys: readonly SeriesKey[], signal: AbortSignal): Promise<Parameter> {
  return binaryParameter(TypeOid.byteaArray, await encodeByteaArray(keys, null, signal));
}

/**
 * A model's header names the type that its caller will cast to. A domain's checks, or a cast written in SQL, would
 * run the model maker's code with the caller's rights.
 */
export async function checkKeyType(connection: Connection, type: KeyType, column: string): Promise<void> {
  if (type.schema === 'pg_catalog' && !['json', 'record', '_json', '_record'].includes(type.name)) return;
  const safe = await connection.query(
    `SELECT FROM pg_catalog.pg_type t
       JOIN pg_catalog.pg_namespace n ON n.oid = t.typnamespace
       JOIN pg_catalog.pg_type e ON e.oid = CASE WHEN t.typcategory = 'A' THEN t.typelem ELSE t.oid END
      WHERE n.nspname = $1 AND t.typname = $2 AND n.nspname !~ '^pg_' AND t.typtype <> 'd' AND e.typtype IN ('b', 'e')
        AND NOT EXISTS (
          SELECT FROM pg_catalog.pg_cast c
            JOIN pg_catalog.pg_proc p ON p.oid = c.castfunc
            JOIN pg_catalog.pg_language l ON l.oid = p.prolang
           WHERE l.lanname NOT IN ('c', 'internal') AND ARRAY[c.castsource, c.casttarget] && ARRAY[t.oid, e.oid])`,
    [type.schema, type.name],
  );
  if (safe.length > 0) return;
  throw badInput(
    `series column "${column}" has type ${type.name}, which cannot be a series key`,
    'Cast it to text or jsonb. To combine several columns, write [a, b]. For a model whose type was dropped or renamed, train it again.',
  );
}

/** Each key's place in the type's order, from 0. Keys that are spelled differently but equal (1.0, 1.00) share one. */
export async function rankKeys(
  connection: Connection,
  keys: readonly SeriesKey[],
  type: KeyType,
): Promise<Uint32Array> {
  const ranks = new Uint32Array(keys.length);
  await connection.queryBinary(
    `SELECT pg_catalog.string_agg(pg_catalog.int4send(rank::int4 - 1), '' ORDER BY place)
       FROM (SELECT place, pg_catalog.dense_rank() OVER (ORDER BY ${typedKeySql('key', type)}) AS rank
               FROM pg_catalog.unnest($1) WITH ORDINALITY AS keys (key, place)) AS ranked`,
    [await keysParameter(keys, connection.signal)],
    ([packed]) => {
      for (let index = 0; packed && index < ranks.length; index++) ranks[index] = packed.readUInt32BE(4 * index);
    },
  );
  return ranks;
}
