/**
 * The tables that hold a method's rows for views. Each is named after its model, and its comment says which call fills
 * it, so the link survives a dump with or without data.
 */
import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { builtIn, qualify, quoteIdentifier, quoteLiteral } from '../../common/sql-text.js';
import { TypeOid } from '../../wire/codes.js';
import type { Connection, Parameter } from '../connection.js';
import { giveGrants, grantsOn } from '../table-grants.js';
import { type FoundModel, fitName, type ModelLocation, TABLE_SUFFIX } from './catalog.js';
import { ALTER_FUNCTION, callDefiner } from './definers.js';
import { closeNewTable, makersOf } from './exposure.js';
import { IS_HIDDEN, IS_SAFE_TO_READ } from './table-checks.js';
import { checkWritable, emptyTable } from './writer.js';

const SAVED_SUFFIX = `${TABLE_SUFFIX}_rows`;
const ID_BYTES = 4;
const ENDING_LENGTH = 1 + 2 * ID_BYTES + SAVED_SUFFIX.length;
/** It keeps the method's order, and is the key that logical replication needs. */
const ROW_NUMBER = 'saved_row';

export interface SavedColumn {
  readonly name: string;
  /** An OID. */
  readonly type: number;
  readonly modifier: number;
  /** Quoted and qualified. */
  readonly collation?: string;
}

export interface SavedTable {
  readonly oid: string;
  readonly schema: string;
  readonly table: string;
  readonly sql: string;
  readonly comment: string | null;
  readonly isOwner: boolean;
  /** Anyone who can create tables can take such a name, and must not be handed the model's forecasts for it. */
  readonly hasModelsOwner: boolean;
  readonly isPlain: boolean;
}

function stemOf(model: ModelLocation): string {
  return fitName(model.name, ENDING_LENGTH);
}

export function savedNameUnder(model: ModelLocation, { table }: SavedTable): string {
  return stemOf(model) + table.slice(-ENDING_LENGTH);
}

export async function savedTablesOf(connection: Connection, model: FoundModel): Promise<SavedTable[]> {
  const rows = await connection.query(
    builtIn`SELECT c.oid, c.relname, (SELECT description FROM pg_description
              WHERE objoid = c.oid AND classoid = 'pg_catalog.pg_class'::regclass AND objsubid = 0),
            pg_has_role(c.relowner, 'USAGE'),
            c.relowner = model.relowner AND NOT EXISTS (
              SELECT FROM aclexplode(c.relacl) g WHERE g.privilege_type = 'DELETE' AND g.is_grantable
                 AND NOT has_table_privilege(g.grantee, model.oid, 'DELETE WITH GRANT OPTION')),
            ${IS_SAFE_TO_READ} AND NOT ${IS_HIDDEN}
       FROM pg_class model JOIN pg_class c ON c.relnamespace = model.relnamespace
      WHERE model.oid = $1::oid AND c.relname > $2::name AND c.relname < ($2 || '~g')::name AND c.relkind = 'r'
        AND left(c.relname, -${ENDING_LENGTH}) = $2 AND c.relname ~ '~[0-9a-f]{${2 * ID_BYTES}}${SAVED_SUFFIX}$'
      ORDER BY c.relname`,
    [model.oid, stemOf(model)],
  );
  const { schema } = model;
  return (rows as string[][]).map(([oid, table, comment, ...flags]) => {
    const [isOwner, hasModelsOwner, isPlain] = flags.map((flag) => flag === 't');
    return { oid, schema, table, sql: qualify(schema, table), comment, isOwner, hasModelsOwner, isPlain };
  });
}

async function typeNames(connection: Connection, columns: readonly SavedColumn[]): Promise<string[]> {
  const nameOf = async ({ type, modifier }: SavedColumn): Promise<string> =>
    (await connection.query(builtIn`SELECT format_type(${type}, ${modifier})`))[0][0] as string;
  return Promise.all(columns.map(nameOf));
}

/** The table belongs to whoever the model's does, so that all who may replace the model can fill it. Gives its name. */
export async function createSavedTable(
  connection: Connection,
  model: FoundModel,
  { columns, comment }: { readonly columns: readonly SavedColumn[]; readonly comment: string },
  directly: boolean,
): Promise<string> {
  const table = `${stemOf(model)}~${randomBytes(ID_BYTES).toString('hex')}${SAVED_SUFFIX}`;
  if (!directly) {
    const wanted = JSON.stringify({ table, columns, comment });
    await callDefiner(connection, model.schema, ALTER_FUNCTION, [model.table, 'save', wanted]);
    return table;
  }
  const sql = qualify(model.schema, table);
  const types = await typeNames(connection, columns);
  const definitions = columns.map(
    ({ name, collation }, index) =>
      `${quoteIdentifier(name)} ${types[index]}${collation ? ` COLLATE ${collation}` : ''}`,
  );
  await connection.query(`CREATE TABLE ${sql} (${ROW_NUMBER} bigint PRIMARY KEY, ${definitions.join(', ')})`);
  await connection.query(`COMMENT ON TABLE ${sql} IS ${quoteLiteral(comment)}`);
  await closeNewTable(connection, sql, false);
  const grants = await grantsOn(connection, model.sql);
  const makers = makersOf(grants);
  const [[owner]] = await connection.query(
    builtIn`SELECT pg_get_userbyid(relowner) FROM pg_class WHERE oid = $1::oid`,
    [model.oid],
  );
  await connection.query(`ALTER TABLE ${sql} OWNER TO ${quoteIdentifier(owner as string)}`);
  await giveGrants(
    connection,
    sql,
    grants.filter(({ role, column }) => makers.includes(role) && column === null),
  );
  return table;
}

/** By the catalog, since a description would hide a domain, whose checks are another role's code. */
export async function hasColumns(
  connection: Connection,
  saved: SavedTable,
  columns: readonly SavedColumn[],
): Promise<boolean> {
  const found = await connection.query(
    builtIn`SELECT attname, atttypid, atttypmod FROM pg_attribute
      WHERE attrelid = $1::oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    [saved.oid],
  );
  const wanted = [{ name: ROW_NUMBER, type: TypeOid.int8, modifier: -1 }, ...columns];
  return isDeepStrictEqual(
    found,
    wanted.map(({ name, type, modifier }) => [name, String(type), String(modifier)]),
  );
}

/** Readers do not wait, and see the old rows until the transaction commits. */
export async function fillSavedTable(
  connection: Connection,
  saved: SavedTable,
  rows: { readonly columns: readonly SavedColumn[]; readonly sql: string; readonly parameters: readonly Parameter[] },
): Promise<void> {
  await checkWritable(connection, saved.sql, 1 + rows.columns.length);
  await emptyTable(connection, saved.sql);
  await connection.query(
    builtIn`INSERT INTO ${saved.sql} SELECT row_number() OVER (), * FROM (${rows.sql}) AS result`,
    rows.parameters,
  );
}

export function selectSavedSql(saved: SavedTable, columns: readonly SavedColumn[]): string {
  return `SELECT ${columns.map(({ name }) => quoteIdentifier(name)).join(', ')} FROM ${saved.sql} ORDER BY ${ROW_NUMBER}`;
}
