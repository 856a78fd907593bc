import { SqlError, SqlState } from '../../common/errors.js';
import type { ModelClass } from '../../common/model-class.js';
import { builtIn, quoteIdentifier } from '../../common/sql-text.js';
import { encodeByteaArray, encodeFloat8Array } from '../../wire/arrays.js';
import { TypeOid } from '../../wire/codes.js';
import { int32, uint16, value } from '../../wire/fields.js';
import { binaryParameter, type Connection, PostgresError } from '../connection.js';
import { COPY_HEADER } from '../input/copy-decoder.js';
import { type FoundModel, type ModelLocation, TABLE_SUFFIX } from './catalog.js';
import { ALTER_FUNCTION, callDefiner, DROPPER_FUNCTION, MAKER_FUNCTIONS } from './definers.js';
import { closeNewTable } from './exposure.js';
import { amendedHeader, encodeHeader, encodeSeries, type ModelHeader, type StoredSeries } from './format.js';
import { readHeaderBytes } from './header.js';
import { codeRunByWriting } from './table-checks.js';
import { TABLE_DEFINITION, withTable } from './table-definition.js';

interface Row {
  readonly ordinal: number;
  readonly key: Buffer | null;
  readonly data: Buffer;
}

/** A model's table, or one of saved rows. */
type OwnTable = Pick<FoundModel, 'schema' | 'table' | 'sql' | 'isOwner'>;

const MODEL_COLUMNS = 3;
const COPY_CHUNK_BYTES = 128 * 1024;
const INSERT_CHUNK_BYTES = 2 * 1024 * 1024;
const DUPLICATE_CODES = ['42P07', '23505'];

export function alreadyExists(name: string): SqlError {
  return new SqlError(SqlState.duplicateObject, `model "${name}" already exists`, {
    hint: 'Use CREATE OR REPLACE to train it again, or choose another name.',
  });
}

export function notYours(name: string): SqlError {
  return new SqlError(SqlState.insufficientPrivilege, `must be owner of model "${name}"`);
}

/** Under REPEATABLE READ, an earlier check could not see a rival's table or rows. */
export async function unlessTaken(name: string, work: Promise<unknown>): Promise<void> {
  try {
    await work;
  } catch (error) {
    throw error instanceof PostgresError && DUPLICATE_CODES.includes(error.code ?? '') ? alreadyExists(name) : error;
  }
}

/** A role that cannot create tables goes through the function that GRANT CREATE FORECAST installed. */
export async function createTable(
  connection: Connection,
  model: ModelLocation,
  modelClass: ModelClass,
  directly: boolean,
): Promise<void> {
  if (!directly) return callDefiner(connection, model.schema, MAKER_FUNCTIONS[modelClass], [model.table]);
  await Promise.all(TABLE_DEFINITION.map((statement) => connection.query(withTable(statement, model.sql))));
  await closeNewTable(connection, model.sql, true);
}

/** Refuses a table on which another role has put something that a write would run as the caller. */
export async function checkWritable(connection: Connection, table: string, columns = MODEL_COLUMNS): Promise<void> {
  const sql = builtIn`SELECT ${codeRunByWriting(columns)} FROM pg_class c WHERE c.oid = $1::regclass`;
  const code = (await connection.query(sql, [table]))[0]?.[0];
  if (!code) return;
  throw new SqlError(SqlState.objectNotInPrerequisiteState, `cannot write to ${table}, because of ${code}`, {
    detail: "It could run another role's code with your rights.",
    hint: 'Remove it, or drop the model.',
  });
}

export async function emptyTable(connection: Connection, table: string): Promise<void> {
  // TRUNCATE would block readers, and show those with an older snapshot an empty table.
  await connection.query(`DELETE FROM ONLY ${table}`);
}

export async function dropTable(
  connection: Connection,
  { schema, table, sql, isOwner }: OwnTable,
  cascade: boolean,
): Promise<void> {
  const behaviour = cascade ? 'CASCADE' : 'RESTRICT';
  if (isOwner) await connection.query(`DROP TABLE ${sql} ${behaviour}`);
  // A schema that release 1 set up has only this one.
  else if (table.endsWith(TABLE_SUFFIX) && !cascade) await callDefiner(connection, schema, DROPPER_FUNCTION, [table]);
  else await callDefiner(connection, schema, ALTER_FUNCTION, [table, 'drop', behaviour]);
}

export async function renameTable(
  connection: Connection,
  { schema, table, sql }: OwnTable,
  to: string,
  directly: boolean,
): Promise<void> {
  if (directly) await connection.query(`ALTER TABLE ${sql} RENAME TO ${quoteIdentifier(to)}`);
  else await callDefiner(connection, schema, ALTER_FUNCTION, [table, 'rename', to]);
}

function* rowBatches(id: string, first: Row, allSeries: readonly StoredSeries[], bytes: number): Generator<Row[]> {
  let rows = [first];
  let size = 0;
  for (const series of allSeries) {
    if (size >= bytes) {
      yield rows;
      rows = [];
      size = 0;
    }
    const data = encodeSeries(id, series);
    rows.push({ ordinal: series.ordinal, key: series.key, data });
    size += data.length + (series.key?.length ?? 0);
  }
  yield rows;
}

function* copyChunks(batches: Iterable<Row[]>): Generator<Buffer> {
  const copyRow = ({ ordinal, key, data }: Row): Buffer[] => [
    uint16(MODEL_COLUMNS),
    ...[int32(ordinal), key, data].flatMap(value),
  ];
  yield COPY_HEADER;
  for (const rows of batches) yield Buffer.concat(rows.flatMap(copyRow));
  yield uint16(-1);
}

async function insertRows(connection: Connection, model: ModelLocation, rows: readonly Row[]): Promise<void> {
  const { signal } = connection;
  const ordinals = Float64Array.from(rows, ({ ordinal }) => ordinal);
  const [keys, data] = [rows.map((row) => row.key), rows.map((row) => row.data)];
  await connection.query(
    builtIn`INSERT INTO ${model.sql} (ordinal, series, data) SELECT unnest($1), unnest($2), unnest($3)`,
    [
      binaryParameter(TypeOid.float8Array, await encodeFloat8Array(ordinals, signal)),
      binaryParameter(TypeOid.byteaArray, await encodeByteaArray(keys, null, signal)),
      binaryParameter(TypeOid.byteaArray, await encodeByteaArray(data, null, signal)),
    ],
  );
}

export async function writeRows(
  connection: Connection,
  model: ModelLocation,
  header: ModelHeader,
  series: readonly StoredSeries[],
): Promise<void> {
  const first = { ordinal: 0, key: null, data: encodeHeader(header) };
  const batches = (bytes: number): Iterable<Row[]> => rowBatches(header.id, first, series, bytes);
  const [[isSecured]] = await connection.query(builtIn`SELECT row_security_active($1)`, [model.sql]);
  if (isSecured === 't') {
    // Postgres refuses COPY there. Elsewhere it is better, since parameters may go to the server's log.
    for (const rows of batches(INSERT_CHUNK_BYTES)) await insertRows(connection, model, rows);
    return;
  }
  const sql = `COPY ${model.sql} (ordinal, series, data) FROM STDIN (FORMAT binary)`;
  await connection.copyIn(sql, copyChunks(batches(COPY_CHUNK_BYTES)));
}

async function deleteHeader(connection: Connection, model: ModelLocation): Promise<void> {
  await connection.query(builtIn`DELETE FROM ONLY ${model.sql} WHERE ordinal = 0`);
}

/** For a model that is about to be dropped. It fails with 40001 if an old snapshot hides a view that was made since. */
export async function retireHeader(connection: Connection, model: FoundModel): Promise<void> {
  if (!model.wellFormed || !model.mayRead) return;
  // A DROP fires no trigger or rule, not even the caller's own.
  const sql = builtIn`SELECT FROM pg_class WHERE oid = $1::oid AND NOT relhastriggers AND NOT relhasrules`;
  if ((await connection.query(sql, [model.oid])).length > 0) await deleteHeader(connection, model);
}

/** The model keeps its id, so its series stay valid. A maker may delete and insert, but not update. */
export async function amendHeader(
  connection: Connection,
  model: ModelLocation,
  changes: Partial<Pick<ModelHeader, 'name' | 'comment'>>,
): Promise<void> {
  const data = amendedHeader(await readHeaderBytes(connection, model), model.name, changes);
  await checkWritable(connection, model.sql);
  await deleteHeader(connection, model);
  await insertRows(connection, model, [{ ordinal: 0, key: null, data }]);
}
