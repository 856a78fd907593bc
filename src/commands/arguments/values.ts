/** Evaluates arguments. Postgres works out all but the literals. */
import { SqlError, SqlState } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import { builtIn } from '../../common/sql-text.js';
import { SECOND } from '../../engine/calendar/frequency.js';
import type { TimestampKind } from '../../engine/types.js';
import {
  describeInput,
  findColumn,
  type InputColumn,
  type InputQuery,
  matchName,
} from '../../storage/input/columns.js';
import { printPortably } from '../../storage/portable-text.js';
import { parseInputText } from '../../syntax/index.js';
import type { Input, Value } from '../../syntax/nodes.js';
import type { Context } from '../context.js';
import { renderInline, renderQuery } from '../render.js';

export interface Scalar {
  /** As a cast to text gives it. */
  readonly text: string | null;
  /** As JSON text. */
  readonly json: string;
}

export function badArgument(message: string, value: { readonly offset: number }, hint?: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message, { hint, offset: value.offset });
}

export async function evaluate(value: Value, context: Context): Promise<Scalar> {
  if (value.kind === 'object') {
    const entries: string[] = [];
    for (const [key, entry] of value.entries) {
      entries.push(`${JSON.stringify(key)}: ${(await evaluate(entry, context)).json}`);
    }
    const json = `{${entries.join(', ')}}`;
    return { text: json, json };
  }
  // A number that a float cannot hold exactly keeps its digits by going through Postgres.
  if (value.kind === 'literal' && (typeof value.value !== 'number' || Number.isSafeInteger(value.value))) {
    return { text: value.value === null ? null : String(value.value), json: JSON.stringify(value.value) };
  }
  const { sql, parameters } = await renderQuery(value.sql, context);
  const { statementBytes } = context.limits;
  const rows = await printPortably(
    context.client,
    'argument',
    [
      builtIn`left(argument::text, ${Math.min(statementBytes + 1, 2 ** 30)}),
              CASE WHEN length(argument::text) <= ${statementBytes} THEN to_jsonb(argument) END FROM (SELECT (`,
      sql,
      '\n) AS argument LIMIT 2) AS arguments',
    ],
    parameters,
  );
  if (rows.length !== 1) throw badArgument('an argument must be a single value', value);
  const [text, json] = rows[0];
  if (text !== null && json === null) throw limitExceeded('statementBytes', statementBytes, 'an argument is too long');
  return { text, json: json ?? 'null' };
}

export async function evaluateText(value: Value, name: string, context: Context): Promise<string> {
  const { text } = await evaluate(value, context);
  if (text === null) throw badArgument(`${name} cannot be NULL`, value);
  return text;
}

export async function evaluateCount(
  value: Value,
  name: string,
  least: number,
  context: Context,
  hint?: string,
): Promise<number> {
  const text = await evaluateText(value, name, context);
  if (/^\s*\+?\d+(\.0*)?\s*$/.test(text) && Number(text) >= least) return Number(text);
  throw badArgument(`${name} must be a whole number of ${least} or more, not ${text.slice(0, 60)}`, value, hint);
}

/** A time as a model of that kind counts them. Postgres reads it, under the caller's DateStyle and TimeZone. */
export async function evaluateTime(value: Value, name: string, kind: TimestampKind, context: Context): Promise<number> {
  const text = await evaluateText(value, name, context);
  const notATime = badArgument(
    `${name} must be a date or a timestamp, not ${text.slice(0, 60)}`,
    value,
    `Write it as in ${name} => '2030-12-31'.`,
  );
  // Postgres's own complaint would not name the argument.
  if (!/^\s*(now|today|tomorrow|yesterday)\b|\d/i.test(text) || /^\s*-?\d{1,7}\s*$/.test(text)) throw notATime;
  const time = kind === 'timestamptz' ? builtIn`$1::timestamptz` : builtIn`$1::timestamp`;
  const [[seconds]] = await context.client.query(`SELECT extract(epoch FROM ${time})`, [text]);
  if (!Number.isFinite(Number(seconds))) throw notATime;
  return Math.round(Number(seconds) * SECOND);
}

export async function evaluateInput(input: Input, context: Context): Promise<InputQuery> {
  const { client, limits } = context;
  const options = { standardConformingStrings: client.standardConformingStrings, maxNesting: limits.nesting };
  if (input.kind === 'query') return describeInput(client, await renderInline(input.sql, context));
  if (context.depth >= limits.nesting) throw limitExceeded('nesting', limits.nesting, 'inputs are nested too deeply');
  const sql = parseInputText(await evaluateText(input.text, 'INPUT_DATA', context), input.offset, options);
  // This text was never in the statement, so no error can point inside it.
  const pieces = sql.map((piece) => ({ ...piece, offset: input.offset, verbatim: false }));
  return describeInput(client, await renderInline(pieces, { ...context, depth: context.depth + 1 }));
}

/** The input's column that an argument such as TARGET_COLNAME names. */
export async function evaluateColumn(
  value: Value,
  argument: string,
  input: InputQuery,
  context: Context,
): Promise<InputColumn> {
  return findColumn(input.columns, await evaluateText(value, argument, context), argument);
}

/** Tools that always pass every argument give NULL for SERIES_COLNAME, to mean none. */
export async function evaluateSeriesColumn(
  value: Value | undefined,
  input: InputQuery,
  context: Context,
): Promise<InputColumn | null> {
  const name = value && (await evaluate(value, context)).text;
  if (value === undefined || typeof name !== 'string') return null;
  if (name.includes(',') && matchName(input.columns, name).length === 0 && !/^"[^"]*"$/.test(name)) {
    throw new SqlError(SqlState.undefinedColumn, `SERIES_COLNAME names one column, and the input has no "${name}"`, {
      hint: "Combine several in the input, as in SELECT [region, product] AS series, and give 'series'.",
      offset: value.offset,
    });
  }
  return findColumn(input.columns, name, 'SERIES_COLNAME');
}

export function checkDistinct(columns: readonly (InputColumn | null)[]): void {
  const repeated = columns.find((column, index) => column !== null && columns.indexOf(column) < index);
  if (!repeated) return;
  throw new SqlError(SqlState.invalidParameterValue, `column "${repeated.name}" is given for two arguments`, {
    hint: 'The series, the timestamp and the target are different columns.',
  });
}
