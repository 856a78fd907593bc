import { builtIn } from '../../common/sql-text.js';
import type { Budget } from '../budget.js';
import type { Connection } from '../connection.js';
import { CUT_NAME_PATTERN, TABLE_SUFFIX, tableNameOf } from './catalog.js';
import type { ModelHeader } from './format.js';
import { type ModelTable, peekHeaders } from './peek.js';
import { IS_HIDDEN, IS_WELL_FORMED } from './table-checks.js';

export interface ListedModel {
  readonly schema: string;
  readonly name: string;
  readonly owner: string;
  /** Null for a model that cannot be read; it is listed so that it can be dropped. */
  readonly header: ModelHeader | null;
}

interface ListedTable extends ModelTable {
  readonly owner: string;
}

const HEAP_PER_JSON_BYTE = 8;

function isLikeSql(name: string, pattern: string): string {
  return builtIn`(${name} COLLATE pg_catalog."default") ~~* ${pattern}`;
}

async function usableTables(
  connection: Connection,
  schema: string | null,
  like: string | null,
): Promise<ListedTable[]> {
  const name = builtIn`left(c.relname, -${TABLE_SUFFIX.length})`;
  // A model made under GRANT CREATE FORECAST belongs to its maker, who alone holds DELETE with the grant option.
  const rows = await connection.query(
    builtIn`SELECT c.oid, n.nspname, c.relname, pg_get_userbyid(COALESCE((
              SELECT min(grantee) FROM aclexplode(c.relacl)
               WHERE privilege_type = 'DELETE' AND is_grantable AND grantee <> c.relowner), c.relowner))
       FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relname ~~ '%${TABLE_SUFFIX}' AND ($1 IS NULL OR n.nspname = $1)
        AND ($2 IS NULL OR ${isLikeSql(name, '$2')} OR c.relname ~ '${CUT_NAME_PATTERN}')
        AND ${IS_WELL_FORMED} AND NOT ${IS_HIDDEN} AND NOT pg_is_other_temp_schema(n.oid)
        AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT')
      ORDER BY 2, ${name}`,
    [schema, like],
  );
  return (rows as string[][]).map(([oid, schema, table, owner]) => ({ oid, schema, table, owner }));
}

async function withNameLike(connection: Connection, models: ListedModel[], like: string): Promise<ListedModel[]> {
  const matches = await connection.query(
    builtIn`SELECT place - 1 FROM json_array_elements_text($1::json) WITH ORDINALITY AS names (name, place)
      WHERE ${isLikeSql('name', '$2')} ORDER BY place`,
    [JSON.stringify(models.map((model) => model.name)), like],
  );
  return matches.map(([index]) => models[Number(index)]);
}

/** The models that the caller may use, in one schema or all. */
export async function listModels(
  connection: Connection,
  budget: Budget,
  onlySchema: string | null,
  like: string | null,
): Promise<ListedModel[]> {
  const tables = await usableTables(connection, onlySchema, like);
  const headers = await peekHeaders(connection, tables, (bytes) => budget.chargeHeap(HEAP_PER_JSON_BYTE * bytes));
  const models = tables.flatMap(({ oid, schema, table, owner }) => {
    const header = headers.get(oid);
    if (header === undefined) return [];
    // A long name is whole only in the header, which is stale if the table was renamed.
    const name = header && tableNameOf(header.name) === table ? header.name : table.slice(0, -TABLE_SUFFIX.length);
    return [{ schema, name, owner, header }];
  });
  return like === null ? models : withNameLike(connection, models, like);
}
