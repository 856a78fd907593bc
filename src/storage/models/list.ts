import { SqlError } from '../../common/errors.js';
import { qualify, quoteLiteral } from '../../common/sql-text.js';
import type { Budget } from '../budget.js';
import type { Connection } from '../connection.js';
import { IS_WELL_FORMED, TABLE_SUFFIX, tableNameOf } from './catalog.js';
import { decodeHeader, type ModelHeader } from './format.js';
import { HEADER_SQL } from './reader.js';

export interface ListedModel {
  readonly schema: string;
  readonly name: string;
  readonly owner: string;
  /** Null for a model that cannot be read; it is listed so that it can be dropped. */
  readonly header: ModelHeader | null;
}

const TABLES_PER_QUERY = 100;
const HEAP_PER_JSON_BYTE = 8;

function usableModels(schema: string | null): string {
  return `pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relname LIKE '%${TABLE_SUFFIX}' AND ${IS_WELL_FORMED} AND NOT pg_catalog.pg_is_other_temp_schema(n.oid)
      AND pg_catalog.has_schema_privilege(n.oid, 'USAGE') AND pg_catalog.has_table_privilege(c.oid, 'SELECT')
      ${schema === null ? '' : `AND n.nspname = ${quoteLiteral(schema)}`}`;
}

/** Waits out any DROP that is under way, which would otherwise fail the whole listing. */
function lockModels(connection: Connection, schema: string | null): Promise<unknown> {
  const body = `DECLARE model record; BEGIN
    FOR model IN SELECT n.nspname, c.relname FROM ${usableModels(schema)} ORDER BY c.oid LOOP
      BEGIN
        EXECUTE pg_catalog.format('LOCK ONLY %I.%I IN ACCESS SHARE MODE', model.nspname, model.relname);
      EXCEPTION WHEN undefined_table OR invalid_schema_name OR insufficient_privilege THEN NULL;
      END;
    END LOOP; END`;
  return connection.query(`DO ${quoteLiteral(body)}`);
}

function headerOrNull(bytes: Buffer | null): ModelHeader | null {
  try {
    return bytes && decodeHeader(bytes, '');
  } catch (error) {
    if (error instanceof SqlError) return null;
    throw error;
  }
}

/** The models that the caller may use, in one schema or all. */
export async function listModels(
  connection: Connection,
  budget: Budget,
  onlySchema: string | null,
): Promise<ListedModel[]> {
  await lockModels(connection, onlySchema);
  // A model made under GRANT CREATE FORECAST belongs to its maker, who alone holds DELETE with the grant option.
  const tables = (await connection.query(
    `SELECT n.nspname, c.relname, pg_catalog.pg_get_userbyid(coalesce((
              SELECT pg_catalog.min(grantee) FROM pg_catalog.aclexplode(c.relacl)
               WHERE privilege_type = 'DELETE' AND is_grantable AND grantee <> c.relowner), c.relowner))
       FROM ${usableModels(onlySchema)} ORDER BY 1, pg_catalog.left(c.relname, -${TABLE_SUFFIX.length})`,
  )) as string[][];

  const headers = new Map<number, ModelHeader | null>();
  for (let first = 0; first < tables.length; first += TABLES_PER_QUERY) {
    const selects = tables.slice(first, first + TABLES_PER_QUERY).map(([schema, table], index) => {
      return `(SELECT ${first + index}, ${HEADER_SQL} FROM ONLY ${qualify(schema, table)} WHERE ordinal = 0 LIMIT 1)`;
    });
    await connection.queryBinary(selects.join(' UNION ALL '), [], ([index, data]) => {
      budget.chargeHeap(HEAP_PER_JSON_BYTE * (data?.length ?? 0));
      headers.set((index as Buffer).readInt32BE(), headerOrNull(data));
    });
  }
  return tables.map(([schema, table, owner], index) => {
    const header = headers.get(index) ?? null;
    // A long name is whole only in the header, which is stale if the table was renamed.
    const name = header && tableNameOf(header.name) === table ? header.name : table.slice(0, -TABLE_SUFFIX.length);
    return { schema, name, owner, header };
  });
}
