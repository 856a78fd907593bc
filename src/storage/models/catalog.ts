/** Finds model tables, and what the caller may do with them, in Postgres's catalogs. */
import { createHash } from 'node:crypto';
import { SqlError, SqlState } from '../../common/errors.js';
import { MODEL_CLASSES, type ModelClass } from '../../common/model-class.js';
import { builtIn, qualify } from '../../common/sql-text.js';
import type { Connection } from '../connection.js';
import { MAKER_FUNCTIONS } from './definers.js';
import { IS_HIDDEN, IS_PLAIN_MODEL, IS_WELL_FORMED } from './table-checks.js';

/** An unquoted name cannot hold "!", and the names that Postgres derives for indexes and types end otherwise. */
export const TABLE_SUFFIX = '!forecast';
const LONGEST_NAME_BYTES = 63;
const HASH_LENGTH = 12;
/** The end of a table's name that does not hold its model's whole name. */
export const CUT_NAME_PATTERN = `~[0-9a-f]{${HASH_LENGTH}}${TABLE_SUFFIX}$`;

export interface ModelLocation {
  readonly name: string;
  readonly schema: string;
  readonly table: string;
  /** The table's quoted, qualified name. */
  readonly sql: string;
}

export interface FoundModel extends ModelLocation {
  readonly oid: string;
  /** False for a view, or a table with other columns or with expressions on it, that has a model's name. */
  readonly wellFormed: boolean;
  readonly isOwner: boolean;
  /** The owner, or the role that made it under GRANT CREATE FORECAST. */
  readonly mayManage: boolean;
  readonly mayRead: boolean;
  /** Row security keeps its rows from the caller. */
  readonly isHidden: boolean;
}

export interface SchemaRights {
  readonly name: string;
  readonly mayUse: boolean;
  readonly mayCreateTables: boolean;
  /** The classes of model that the caller may create. */
  readonly classes: readonly ModelClass[];
  readonly isOwner: boolean;
  readonly owner: string;
}

/** The name, or its start and a hash, so that `room` more bytes still fit in a table's name. */
export function fitName(model: string, room: number): string {
  const fits = (name: string): boolean => Buffer.byteLength(name) + room <= LONGEST_NAME_BYTES;
  if (fits(model)) return model;
  const ending = `~${createHash('sha256').update(model).digest('hex').slice(0, HASH_LENGTH)}`;
  const characters = [...model].slice(0, LONGEST_NAME_BYTES);
  while (!fits(characters.join('') + ending)) characters.pop();
  return characters.join('') + ending;
}

export function tableNameOf(model: string): string {
  return fitName(model, TABLE_SUFFIX.length) + TABLE_SUFFIX;
}

export function locationOf(schema: string, name: string): ModelLocation {
  const table = tableNameOf(name);
  return { name, schema, table, sql: qualify(schema, table) };
}

export function noSuchModel(name: string, offset?: number): SqlError {
  return new SqlError(SqlState.undefinedObject, `model "${name}" does not exist`, {
    hint: 'SHOW FORECAST and SHOW ANOMALY_DETECTION list the models that you may use, with their schemas.',
    offset,
  });
}

/** With `wellFormed` and `isHidden` after it, these are the columns that `foundModel` reads. */
const OID_AND_RIGHTS = builtIn`c.oid, pg_has_role(c.relowner, 'USAGE'), has_table_privilege(c.oid, 'DELETE WITH GRANT OPTION'),
  has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(c.relnamespace, 'USAGE')`;

function foundModel(schema: string, name: string, [oid, ...flags]: readonly string[]): FoundModel {
  const [isOwner, mayManage, mayRead, wellFormed, isHidden] = flags.map((flag) => flag === 't');
  return { ...locationOf(schema, name), oid, wellFormed, isOwner, mayManage, mayRead, isHidden };
}

/** The usual case, in a query that is quick to plan: planning is much of a small forecast's time. */
async function findPlainModel(connection: Connection, schema: string | null, name: string): Promise<FoundModel | null> {
  const isWanted =
    schema === null
      ? builtIn`pg_table_is_visible(c.oid)`
      : builtIn`c.relnamespace::regnamespace::text = quote_ident($2::name)`;
  const rows = await connection.query(
    builtIn`SELECT c.relnamespace::regnamespace, ${OID_AND_RIGHTS}, ${IS_PLAIN_MODEL}, false
       FROM pg_class c WHERE c.relname = $1::name AND ${isWanted}`,
    [tableNameOf(name), schema],
  );
  if (rows.length === 0) return null;
  const [quoted, ...columns] = rows[0] as string[];
  const model = foundModel(quoted.startsWith('"') ? quoted.slice(1, -1).replaceAll('""', '"') : quoted, name, columns);
  return model.wellFormed ? model : null;
}

/** It also finds a table that is not plain, or that only this transaction's snapshot still holds. */
async function findAnyModel(connection: Connection, schema: string | null, name: string): Promise<FoundModel | null> {
  const schemas = schema === null ? builtIn`current_schemas(true)` : builtIn`ARRAY[$2::name]`;
  const rows = await connection.query(
    builtIn`SELECT n.nspname, ${OID_AND_RIGHTS}, ${IS_WELL_FORMED}, ${IS_HIDDEN}
       FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relname = $1::name AND array_position(${schemas}, n.nspname) > 0
      ORDER BY array_position(${schemas}, n.nspname) LIMIT 1`,
    [tableNameOf(name), schema],
  );
  if (rows.length === 0) return null;
  const [found, ...columns] = rows[0] as string[];
  return foundModel(found, name, columns);
}

/** A null schema means the first on `search_path` that has the model. */
export async function findModel(
  connection: Connection,
  schema: string | null,
  name: string,
): Promise<FoundModel | null> {
  return (await findPlainModel(connection, schema, name)) ?? findAnyModel(connection, schema, name);
}

function mayMakeSql(modelClass: ModelClass): string {
  return builtIn`EXISTS (SELECT FROM pg_proc p WHERE p.pronamespace = n.oid AND p.proname = '${MAKER_FUNCTIONS[modelClass]}'
                            AND p.prosecdef AND has_function_privilege(p.oid, 'EXECUTE'))`;
}

/** A null schema means the one that CREATE TABLE would use. */
export async function findSchema(connection: Connection, schema: string | null): Promise<SchemaRights> {
  const rows = await connection.query(
    builtIn`SELECT n.nspname, has_schema_privilege(n.oid, 'USAGE'), has_schema_privilege(n.oid, 'CREATE'),
            pg_has_role(n.nspowner, 'USAGE'), pg_get_userbyid(n.nspowner), ${MODEL_CLASSES.map(mayMakeSql).join(', ')}
       FROM pg_namespace n WHERE n.nspname = COALESCE($1::name, current_schema())`,
    [schema],
  );
  if (rows.length === 0) {
    const message = schema === null ? 'no schema has been selected to create in' : `schema "${schema}" does not exist`;
    throw new SqlError(SqlState.invalidSchemaName, message);
  }
  const [name, mayUse, mayCreateTables, isOwner, owner, ...mayMake] = rows[0] as string[];
  return {
    name,
    mayUse: mayUse === 't',
    mayCreateTables: mayCreateTables === 't',
    classes: MODEL_CLASSES.filter((_, index) => mayCreateTables === 't' || mayMake[index] === 't'),
    isOwner: isOwner === 't',
    owner,
  };
}
