/** The levels of a hierarchy: an array key's first parts. */
import { builtIn } from '../common/sql-text.js';
import type { Connection } from './connection.js';
import { isBuiltIn, type KeyType, keysParameter, keyTextSql, type SeriesKey, typedKeySql } from './series-key.js';

export function mayHaveParts(type: KeyType): boolean {
  return type.name.startsWith('_') || isBuiltIn(type, 'jsonb');
}

/** Each key cut to its first `count` parts. A NULL stays NULL, and a key that is no array gives undefined. */
export async function keyPrefixes(
  connection: Connection,
  keys: readonly SeriesKey[],
  type: KeyType,
  count: number,
): Promise<(SeriesKey | undefined)[]> {
  const [prefix, isScalar] = isBuiltIn(type, 'jsonb')
    ? [builtIn`jsonb_path_query_array(typed, '$[0 to ${count - 1}]')`, builtIn`jsonb_typeof(typed) <> 'array'`]
    : [`(typed[:${count}])`, 'false'];
  const prefixes: (SeriesKey | undefined)[] = [];
  await connection.queryBinary(
    builtIn`SELECT convert_to(${keyTextSql(prefix, type)}, 'UTF8'), ${isScalar}
              FROM (SELECT place, ${typedKeySql('key', type)} AS typed
                      FROM unnest($1) WITH ORDINALITY AS keys (key, place)) AS keys ORDER BY place`,
    [await keysParameter(keys, connection.signal)],
    ([text, scalar]) => prefixes.push(scalar?.[0] ? undefined : text && Buffer.from(text)),
  );
  return prefixes;
}
