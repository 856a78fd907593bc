/**
 * A series key travels as the UTF-8 of its text, or null. Postgres turns it back into its own type, and is the judge of
 * which keys are equal and of their order.
 */
import { builtIn, qualify, quoteLiteral } from '../common/sql-text.js';
import { encodeByteaArray } from '../wire/arrays.js';
import { TypeOid } from '../wire/codes.js';
import { binaryParameter, type Connection, type Parameter } from './connection.js';
import { withSetting } from './portable-text.js';

export type SeriesKey = Buffer | null;

/** By name, since OIDs change in a restore. */
export interface CatalogName {
  readonly schema: string;
  readonly name: string;
}

export interface KeyType extends CatalogName {
  /** Empty, or as in `(10,2)`. */
  readonly modifier: string;
  /** Only a nondeterministic one, under which texts that differ can be equal. */
  readonly collation?: CatalogName;
}

const LONGEST_SHOWN = 200;
const WRITTEN_BY_DATESTYLE = /^_?(date|timestamp|timestamptz)$/;
/** Such as `regclass`: a name that is printed with its schema only where `search_path` would not find it. */
const WRITTEN_BY_SEARCH_PATH = /^_?reg/;

/** In an array's text: a quoted element, or else a NULL. */
const QUOTED_OR_NULL = quoteLiteral(String.raw`("(?:[^"\\]|\\.)*")|(?<=[{,])(NULL)(?=[,}])`);
const NULLS_PER_MARK = 8;

export function isBuiltIn(type: KeyType, name: string): boolean {
  return type.schema === 'pg_catalog' && type.name === name;
}

function isOneOf(types: RegExp, type: KeyType): boolean {
  return type.schema === 'pg_catalog' && types.test(type.name);
}

/** Without the modifier, which would cut or round a value that is only being compared. */
export function bareTypeSql(type: KeyType): string {
  return qualify(type.schema, type.name);
}

/** SQL for the text of a typed key. Some types also need their `portableSetting`, or `withSchemas` afterwards. */
export function keyTextSql(value: string, type: KeyType): string {
  if (!isOneOf(WRITTEN_BY_DATESTYLE, type)) return builtIn`${value}::text`;
  return builtIn`translate(to_jsonb(${value}) #>> '{}', '[]', '{}')`;
}

/** With `array_nulls` off no text spells a NULL element, so each is read as a mark, which is then replaced. */
function arrayFromTextSql(text: string, typeSql: string): string {
  const keptOrMark = quoteLiteral(`\\1${'\\2'.repeat(NULLS_PER_MARK)}`);
  const marked = builtIn`regexp_replace(${text}, ${QUOTED_OR_NULL}, ${keptOrMark}, 'g')::text[]`;
  return builtIn`CASE WHEN current_setting('array_nulls')::bool THEN ${text}::${typeSql}
                 ELSE array_replace(${marked}, '${'NULL'.repeat(NULLS_PER_MARK)}', NULL)::${typeSql} END`;
}

/** SQL for the typed value of a key's text. `modifier` is for a key that is shown, rather than compared. */
export function keyFromTextSql(text: string, type: KeyType, modifier = ''): string {
  const typeSql = bareTypeSql(type) + modifier;
  const value = type.name.startsWith('_') ? arrayFromTextSql(text, typeSql) : `${text}::${typeSql}`;
  return type.collation ? `(${value} COLLATE ${qualify(type.collation.schema, type.collation.name)})` : value;
}

/** The same, for a key held as bytea. */
export function typedKeySql(bytea: string, type: KeyType, modifier = ''): string {
  return keyFromTextSql(builtIn`convert_from(${bytea}, 'UTF8')`, type, modifier);
}

/** Arrays are compared by their elements' own equality, wherever that is kept: citext's may be off `search_path`. */
export function equalKeysSql(left: string, right: string): string {
  return builtIn`ARRAY[${left}] = ARRAY[${right}]`;
}

export function shownKey(key: Buffer): string {
  return `"${key.toString('utf8', 0, LONGEST_SHOWN)}${key.length > LONGEST_SHOWN ? '...' : ''}"`;
}

export function describeKey(key: SeriesKey): string {
  return `series ${key === null ? 'NULL' : shownKey(key)}`;
}

export async function keysParameter(keys: readonly SeriesKey[], signal: AbortSignal): Promise<Parameter> {
  return binaryParameter(TypeOid.byteaArray, await encodeByteaArray(keys, null, signal));
}

/** Spells keys that name tables or the like with their schemas, so that they mean the same on any `search_path`. */
export async function withSchemas(connection: Connection, keys: SeriesKey[], type: KeyType): Promise<SeriesKey[]> {
  if (!isOneOf(WRITTEN_BY_SEARCH_PATH, type)) return keys;
  const respell = async (given: readonly SeriesKey[], casts: string): Promise<SeriesKey[]> => {
    const spelled: SeriesKey[] = [];
    await connection.queryBinary(
      builtIn`SELECT convert_to(convert_from(key, 'UTF8')${casts}::text, 'UTF8')
                FROM unnest($1) WITH ORDINALITY AS keys (key, place) ORDER BY place`,
      [await keysParameter(given, connection.signal)],
      ([key]) => spelled.push(key && Buffer.from(key)),
    );
    return spelled;
  };
  const asName = `::${bareTypeSql(type)}`;
  const asOid = builtIn`::oid${type.name.startsWith('_') ? '[]' : ''}`;
  const oids = await respell(keys, asName + asOid);
  return withSetting(connection, { name: 'search_path', value: '' }, () => respell(oids, asOid + asName));
}

/** Each key's place in the type's order, from 0. Keys that are spelled differently but equal (1.0, 1.00) share one. */
export async function rankKeys(
  connection: Connection,
  keys: readonly SeriesKey[],
  type: KeyType,
): Promise<Uint32Array> {
  const ranks = new Uint32Array(keys.length);
  await connection.queryBinary(
    builtIn`SELECT string_agg(int4send(rank::int4 - 1), '' ORDER BY place)
              FROM (SELECT place, dense_rank() OVER (ORDER BY ${typedKeySql('key', type)}) AS rank
                      FROM unnest($1) WITH ORDINALITY AS keys (key, place)) AS ranked`,
    [await keysParameter(keys, connection.signal)],
    ([packed]) => {
      for (let index = 0; packed && index < ranks.length; index++) ranks[index] = packed.readUInt32BE(4 * index);
    },
  );
  return ranks;
}
