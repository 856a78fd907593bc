/** Whether a key's type is safe to cast to. */
import { badInput } from '../common/errors.js';
import { builtIn } from '../common/sql-text.js';
import type { Connection } from './connection.js';
import { type CatalogName, isBuiltIn, type KeyType } from './series-key.js';

/** These need no look in the catalog. */
const USUAL_TYPES = ['text', 'varchar', 'bpchar', 'int2', 'int4', 'int8', 'numeric', 'uuid', 'bool', 'date', 'jsonb'];

async function isSafe(connection: Connection, type: KeyType): Promise<boolean> {
  if (USUAL_TYPES.some((name) => isBuiltIn(type, name))) return true;
  const found = await connection.query(
    builtIn`SELECT FROM pg_type t
       JOIN pg_namespace n ON n.oid = t.typnamespace
       JOIN pg_type e ON e.oid = CASE WHEN t.typcategory = 'A' THEN t.typelem ELSE t.oid END
      WHERE n.nspname = $1 AND t.typname = $2 AND CASE
        WHEN n.nspname = 'pg_catalog' THEN t.typname !~ '^_?(json|record)$'
        ELSE n.nspname !~ '^pg_' AND t.typtype <> 'd' AND (e.typtype = 'b' OR e.typtype = 'e') AND NOT EXISTS (
          SELECT FROM pg_cast c JOIN pg_proc p ON p.oid = c.castfunc JOIN pg_language l ON l.oid = p.prolang
           WHERE l.lanname <> 'c' AND l.lanname <> 'internal' AND ARRAY[c.castsource, c.casttarget] && ARRAY[t.oid, e.oid])
        END`,
    [type.schema, type.name],
  );
  return found.length > 0;
}

async function mayUseCollation(connection: Connection, { schema, name }: CatalogName): Promise<boolean> {
  const found = await connection.query(
    builtIn`SELECT FROM pg_collation c JOIN pg_namespace n ON n.oid = c.collnamespace
             WHERE n.nspname = $1 AND c.collname = $2 AND has_schema_privilege(n.oid, 'USAGE')`,
    [schema, name],
  );
  return found.length > 0;
}

/**
 * A model's header names the type that its caller will cast to, so it must be found in the catalog. A domain's checks,
 * or a cast written in SQL, would run the model maker's code with the caller's rights. A collation that is gone is
 * left out, so that the model still answers to its keys' exact spellings.
 */
export async function checkKeyType(connection: Connection, type: KeyType, column: string): Promise<KeyType> {
  const [safe, isCollated] = await Promise.all([
    isSafe(connection, type),
    type.collation && mayUseCollation(connection, type.collation),
  ]);
  if (safe) return isCollated ? type : { schema: type.schema, name: type.name, modifier: type.modifier };
  throw badInput(
    `series column "${column}" has type ${type.name}, which cannot be a series key`,
    'Cast it to text or jsonb. To combine several columns, write [a, b]. For a model whose type was dropped or renamed, train it again.',
  );
}
