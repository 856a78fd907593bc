import { createHash } from 'node:crypto';
import { SqlError, SqlState } from '../../common/errors.js';
import { qualify } from '../../common/sql-text.js';
import { int32, uint16, value } from '../../wire/fields.js';
import { type Connection, PostgresError } from '../connection.js';
import { COPY_HEADER } from '../input/copy-decoder.js';
import { DROPPER_FUNCTION, type FoundModel, MAKER_FUNCTION, type ModelLocation } from './catalog.js';
import { encodeHeader, encodeSeries, type ModelHeader, type StoredSeries } from './format.js';
import { TABLE_DEFINITION } from './table-definition.js';

const CHUNK_BYTES = 128 * 1024;
const DUPLICATE_TABLE_CODES = ['42P07', '23505'];

export function alreadyExists(name: string): SqlError {
  return new SqlError(SqlState.duplicateObject, `model "${name}" already exists`, {
    hint: 'Use CREATE OR REPLACE to train it again, or choose another name.',
  });
}

export function notYours(name: string): SqlError {
  return new SqlError(SqlState.insufficientPrivilege, `must be owner of model "${name}"`);
}

/** Makes changes to one name take turns, until the transaction ends. Readers do not wait for it. */
export async function lockName(connection: Connection, qualifiedName: string): Promise<void> {
  const key = createHash('sha256').update(qualifiedName).digest().readBigInt64BE();
  await connection.query('SELECT pg_catalog.pg_advisory_xact_lock($1::int8)', [String(key)]);
}

/** A role that cannot create tables goes through the function that GRANT CREATE FORECAST installed. */
export async function createTable(connection: Connection, model: ModelLocation, directly: boolean): Promise<void> {
  try {
    if (!directly) await callFunction(connection, MAKER_FUNCTION, model);
    else for (const statement of TABLE_DEFINITION) await connection.query(statement.replace('%s', () => model.sql));
  } catch (error) {
    // Under REPEATABLE READ, the check before this could not see a rival's table.
    const isDuplicate = error instanceof PostgresError && DUPLICATE_TABLE_CODES.includes(error.code ?? '');
    throw isDuplicate ? alreadyExists(model.name) : error;
  }
}

export async function emptyTable(connection: Connection, model: ModelLocation): Promise<void> {
  // TRUNCATE would block readers, and show those with an older snapshot an empty table.
  await connection.query(`DELETE FROM ONLY ${model.sql}`);
}

export async function dropTable(connection: Connection, model: FoundModel): Promise<void> {
  if (model.isOwner) await connection.query(`DROP TABLE ${model.sql}`);
  else await callFunction(connection, DROPPER_FUNCTION, model);
}

async function callFunction(connection: Connection, name: string, model: ModelLocation): Promise<void> {
  const qualified = qualify(model.schema, name);
  // Someone else's function of this name must not run with the caller's rights.
  const definers = await connection.query(
    'SELECT FROM pg_catalog.pg_proc WHERE oid = pg_catalog.to_regprocedure($1) AND prosecdef',
    [`${qualified}(text, text)`],
  );
  if (definers.length === 0) throw notYours(model.name);
  await connection.query(`SELECT ${qualified}($1, $2)`, [model.schema, model.table]);
}

function copyRow(ordinal: number, key: Buffer | null, data: Buffer): Buffer[] {
  return [uint16(3), ...value(int32(ordinal)), ...value(key), ...value(data)];
}

function* copyChunks(id: string, header: Buffer, allSeries: readonly StoredSeries[]): Generator<Buffer> {
  let parts = [COPY_HEADER, ...copyRow(0, null, header)];
  let size = 0;
  for (const series of allSeries) {
    const data = encodeSeries(id, series);
    parts.push(...copyRow(series.ordinal, series.key, data));
    size += data.length + (series.key?.length ?? 0);
    if (size < CHUNK_BYTES) continue;
    yield Buffer.concat(parts);
    parts = [];
    size = 0;
  }
  yield Buffer.concat([...parts, uint16(-1)]);
}

export function writeRows(
  connection: Connection,
  model: ModelLocation,
  header: ModelHeader,
  series: readonly StoredSeries[],
): Promise<void> {
  const sql = `COPY ${model.sql} (ordinal, series, data) FROM STDIN (FORMAT binary)`;
  return connection.copyIn(sql, copyChunks(header.id, encodeHeader(header), series));
}
