/** The SECURITY DEFINER functions through which a role that cannot create tables keeps models. Their text is in `sql/`. */
import { readFile } from 'node:fs/promises';
import { SqlError, SqlState } from '../../common/errors.js';
import { builtIn, qualify, quoteIdentifier, quoteLiteral } from '../../common/sql-text.js';
import type { Connection } from '../connection.js';
import { POLICY_DEFINITION, TABLE_DEFINITION } from './table-definition.js';

/** EXECUTE on one is the privilege to create models of that class. */
export const MAKER_FUNCTIONS = { FORECAST: 'forecast!create', ANOMALY_DETECTION: 'anomaly_detection!create' } as const;
export const DROPPER_FUNCTION = 'forecast!drop';
export const ALTER_FUNCTION = 'forecast!alter';

const ON_A_TABLE = ['schema_name', 'table_name'];
const DEFINERS = {
  [MAKER_FUNCTIONS.FORECAST]: { file: 'create-model.sql', parameters: ON_A_TABLE },
  [MAKER_FUNCTIONS.ANOMALY_DETECTION]: { file: 'create-model.sql', parameters: ON_A_TABLE },
  [DROPPER_FUNCTION]: { file: 'drop-model.sql', parameters: ON_A_TABLE },
  [ALTER_FUNCTION]: { file: 'alter-model.sql', parameters: [...ON_A_TABLE, 'action', 'argument'] },
} as const;
export type Definer = keyof typeof DEFINERS;

const SQL_FOLDER = new URL('../../../sql/', import.meta.url);
/** The first line of caller.sql, which release 1's copies lack. */
const VERSION_MARK = '-- pg-forecast function, version ';

export function signature(schema: string, name: Definer): string {
  return `${qualify(schema, name)}(${DEFINERS[name].parameters.map(() => 'pg_catalog.text').join(', ')})`;
}

async function bodyOf(name: Definer): Promise<string> {
  const read = async (file: string): Promise<string> => (await readFile(new URL(file, SQL_FOLDER), 'utf8')).trimEnd();
  const holes = {
    body: await read(DEFINERS[name].file),
    close_table: await read('close-table.sql'),
    function_name: quoteLiteral(name),
    table_definition: `ARRAY[${TABLE_DEFINITION.map((statement) => quoteLiteral(statement))}]`,
    policy_definition: quoteLiteral(POLICY_DEFINITION),
  };
  return Object.entries(holes).reduce(
    (body, [hole, text]) => body.replaceAll(`:${hole}`, () => text),
    await read('caller.sql'),
  );
}

/** Creates the function, or replaces it and keeps its grants. */
export async function install(
  connection: Connection,
  schema: { readonly name: string; readonly owner: string },
  name: Definer,
): Promise<void> {
  const parameters = DEFINERS[name].parameters.map((parameter) => `${parameter} pg_catalog.text`);
  await connection.query(
    `CREATE OR REPLACE FUNCTION ${qualify(schema.name, name)}(${parameters.join(', ')}) RETURNS pg_catalog.void
     LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS ${quoteLiteral(await bodyOf(name))}`,
  );
  // So that it never runs with a superuser's rights, just because one gave the grant.
  await connection.query(`ALTER FUNCTION ${signature(schema.name, name)} OWNER TO ${quoteIdentifier(schema.owner)}`);
}

/** The schemas, of these, that hold a function as release 1 installed it. */
export async function withOutdatedDefiners(connection: Connection, schemas: readonly string[]): Promise<string[]> {
  const rows = await connection.query(
    builtIn`SELECT DISTINCT n.nspname FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
      WHERE p.proname = ANY ('{${MAKER_FUNCTIONS.FORECAST},${DROPPER_FUNCTION}}') AND p.prosecdef AND NOT starts_with(p.prosrc, $1)`,
    [VERSION_MARK],
  );
  return rows.map(([schema]) => schema as string).filter((schema) => schemas.includes(schema));
}

export function reinstallHint(schema: string): string {
  return `The schema's owner can update them, and change no privilege, with GRANT CREATE FORECAST ON SCHEMA ${quoteIdentifier(schema)} TO its own role.`;
}

/** The statement's text is fixed: caller.sql checks it. */
export async function callDefiner(
  connection: Connection,
  schema: string,
  name: Definer,
  values: readonly string[],
): Promise<void> {
  // Someone else's function of this name must not run with the caller's rights.
  const definers = await connection.query(builtIn`SELECT FROM pg_proc WHERE oid = to_regprocedure($1) AND prosecdef`, [
    signature(schema, name),
  ]);
  if (definers.length === 0) {
    const message = `schema "${schema}" lacks the functions that a role needs for a model whose table it does not own`;
    throw new SqlError(SqlState.insufficientPrivilege, message, { hint: reinstallHint(schema) });
  }
  const all = [schema, ...values];
  await connection.query(`SELECT ${qualify(schema, name)}(${all.map((_, index) => `$${index + 1}`).join(', ')})`, all);
}
