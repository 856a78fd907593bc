/** Reads a model's first row, and says why when it cannot. */
import { SqlError, SqlState } from '../../common/errors.js';
import { builtIn } from '../../common/sql-text.js';
import { type Connection, PostgresError } from '../connection.js';
import { type FoundModel, type ModelLocation, noSuchModel } from './catalog.js';
import { damaged, decodeHeader, LARGEST_JSON_BYTES, type ModelHeader } from './format.js';

function firstRowSql(table: string): string {
  return builtIn`SELECT data FROM ONLY ${table} WHERE ordinal = 0 AND octet_length(data) <= ${LARGEST_JSON_BYTES} LIMIT 1`;
}

/**
 * One value: the header's bytes; none, if it is missing or too large to be real; or NULL for an empty table, such as
 * `pg_dump --schema-only` leaves, which is no model.
 */
export function headerSql(table: string): string {
  return builtIn`SELECT COALESCE((${firstRowSql(table)}), (SELECT ''::bytea FROM ONLY ${table} LIMIT 1))`;
}

function denied(model: ModelLocation, detail: string): SqlError {
  return new SqlError(SqlState.insufficientPrivilege, `permission denied for model "${model.name}"`, {
    detail,
    hint: `It takes USAGE on its schema, and GRANT SNOWFLAKE.ML.FORECAST ROLE ${model.name}!USER from its owner (or ANOMALY_DETECTION, for that class).`,
  });
}

export function checkReadable(model: FoundModel): void {
  if (!model.wellFormed) throw damaged(model.name, `${model.sql} is not a plain table of a model's columns alone`);
  if (model.isHidden) throw denied(model, 'Row security is enabled on its table, which has no policy yet.');
}

async function headerBytes(connection: Connection, model: ModelLocation, sql: string): Promise<Buffer | null> {
  let found: Buffer | null = null;
  try {
    await connection.queryBinary(sql, [], ([data]) => {
      found = data;
    });
  } catch (error) {
    if (!(error instanceof PostgresError)) throw error;
    if (error.code === '42P01') throw noSuchModel(model.name);
    throw error.code === SqlState.insufficientPrivilege ? denied(model, error.message) : error;
  }
  return found;
}

export async function readHeaderBytes(connection: Connection, model: ModelLocation): Promise<Buffer> {
  // The first query is quicker to plan. Only the second tells why there is no header.
  const bytes =
    (await headerBytes(connection, model, firstRowSql(model.sql))) ??
    (await headerBytes(connection, model, headerSql(model.sql)));
  if (bytes?.length) return bytes;
  if (bytes) throw damaged(model.name, 'its table has no header');
  // An old snapshot sees no rows in a table that was dropped and made again.
  const known = await connection.query(builtIn`SELECT FROM pg_class WHERE oid = $1::regclass`, [model.sql]);
  if (known.length > 0) {
    throw new SqlError(SqlState.undefinedObject, `model "${model.name}" does not exist`, {
      detail: `Its table, ${model.sql}, is empty, as after restoring a schema with no data.`,
      hint: 'Train it with CREATE.',
    });
  }
  throw new SqlError(SqlState.serializationFailure, `model "${model.name}" was created after this transaction began`, {
    hint: 'Run the transaction again.',
  });
}

/** Checking a header's JSON takes as long as forecasting a series, and calls tend to repeat a model. */
let latest: { readonly bytes: Buffer; readonly header: ModelHeader } | undefined;

/** The result may be shared with other statements, so it must not be changed. */
export async function readHeader(connection: Connection, model: ModelLocation): Promise<ModelHeader> {
  const bytes = await readHeaderBytes(connection, model);
  if (!latest?.bytes.equals(bytes)) latest = { bytes: Buffer.from(bytes), header: decodeHeader(bytes, model.name) };
  return latest.header;
}
