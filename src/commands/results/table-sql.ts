/** Turns a table of ours into a SELECT over arrays, so that Postgres serves the rows. */
import { SqlError, SqlState } from '../../common/errors.js';
import { inSlices } from '../../common/slices.js';
import { builtIn, quoteLiteral } from '../../common/sql-text.js';
import { binaryParameter, type Parameter } from '../../storage/connection.js';
import { keyFromTextSql } from '../../storage/series-key.js';
import { encodeByteaArray, encodeFloat8Array } from '../../wire/arrays.js';
import { LARGEST_MESSAGE, TypeOid } from '../../wire/codes.js';
import { type Column, encodedBytes, type Table, type TextColumn } from './table.js';

/** V8's longest string is 512 MiB, and a literal is up to three times the size of an array. */
const LARGEST_INLINE_BYTES = 160 * 1024 * 1024;
const VALUES_PER_SLICE = 2048;

function typedValue(column: Column): string {
  const { name, type } = column;
  if (typeof type !== 'string') return keyFromTextSql(name, type, type.modifier);
  const cast = `::pg_catalog.${type}`;
  if (!('numbers' in column)) return builtIn`convert_from(${name}, 'UTF8')${cast}`;
  if (type === 'float8' || type === 'int4' || type === 'int8') return name + cast;
  const epoch = `pg_catalog.${type === 'timestamptz' ? type : 'timestamp'} 'epoch'`;
  return builtIn`(${epoch} + interval_mul(interval '1 microsecond', ${name}))${cast}`;
}

/** Gives SQL for a column's values as float8[] or bytea[]. */
type ArrayWriter = (column: Column) => Promise<string>;

/** Each key is sent and converted once, and Postgres repeats its text. Doing it for every row takes far longer. */
async function keyTextsSql(column: TextColumn, arrayOf: ArrayWriter): Promise<string> {
  const numbers = column.repeats ? new Float64Array(column.repeats) : new Float64Array(column.texts.length).fill(1);
  const keys = await arrayOf({ ...column, repeats: null });
  const counts = await arrayOf({ name: column.name, type: 'int4', numbers });
  return builtIn`ARRAY(SELECT unnest(array_fill(convert_from(unnest(${keys}), 'UTF8'), ARRAY[unnest(${counts})::int4])))`;
}

/** In a select list the arrays are unnested in step, row by row; in FROM, each would first be stored whole. */
async function selectSql(table: Table, arrayOf: ArrayWriter): Promise<string> {
  const unnested: string[] = [];
  for (const column of table) {
    // By type alone, since a prepared statement's text is fixed before there are rows.
    const isKey = 'texts' in column && typeof column.type !== 'string';
    const array = await (isKey ? keyTextsSql(column, arrayOf) : arrayOf(column));
    unnested.push(`pg_catalog.unnest(${array}) AS ${column.name}`);
  }
  const typed = table.map((column) => `${typedValue(column)} AS ${column.name}`);
  return `SELECT ${typed.join(', ')} FROM (SELECT ${unnested.join(', ')}) AS arrays`;
}

function checkSize(table: Table, largest: number, hint: string): void {
  if (encodedBytes(table) <= largest) return;
  throw new SqlError(SqlState.programLimitExceeded, 'the result is too large to hand to Postgres', { hint });
}

/** Adds the arrays to `parameters`, which already holds all that come before them. */
export async function selectFromParameters(
  table: Table,
  parameters: Parameter[],
  signal: AbortSignal,
): Promise<string> {
  const others = parameters.reduce((sum, { bytes }) => sum + (bytes?.length ?? 0), 1024 * 1024);
  checkSize(table, LARGEST_MESSAGE - others, 'Postgres takes a gigabyte at most. Ask for fewer periods or series.');
  return selectSql(table, async (column) => {
    const array =
      'numbers' in column
        ? binaryParameter(TypeOid.float8Array, await encodeFloat8Array(column.numbers, signal))
        : binaryParameter(TypeOid.byteaArray, await encodeByteaArray(column.texts, column.repeats, signal));
    return `$${parameters.push(array)}`;
  });
}

/** Not an array's own text, in which NULL is only a word when `array_nulls` is off. */
async function arrayLiteral(column: Column, signal: AbortSignal): Promise<string> {
  const slices: string[] = [];
  if ('numbers' in column) {
    await inSlices(column.numbers.length, VALUES_PER_SLICE, signal, (start, end) => {
      slices.push(column.numbers.subarray(start, end).join(','));
    });
    return builtIn`string_to_array('${slices.join(',')}', ',', 'NaN')::float8[]`;
  }
  await inSlices(column.texts.length, VALUES_PER_SLICE, signal, (start, end) => {
    for (let index = start; index < end; index++) {
      const text = column.texts[index];
      const element = text === null ? 'NULL,' : `\\\\x${text.toString('hex')},`;
      slices.push(element.repeat(column.repeats?.[index] ?? 1));
    }
  });
  return builtIn`string_to_array(E'${slices.join('').slice(0, -1)}', ',', 'NULL')::bytea[]`;
}

/** For COPY, which takes no parameters. */
export async function selectFromLiterals(table: Table, signal: AbortSignal): Promise<string> {
  checkSize(table, LARGEST_INLINE_BYTES, 'Store it with CREATE TABLE AS first, and read that table.');
  return selectSql(table, (column) => arrayLiteral(column, signal));
}

export function typedLiteral(text: string | null, type: string): string {
  return `(${text === null ? 'NULL' : quoteLiteral(text)}::${type})`;
}
