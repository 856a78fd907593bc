/** A view's call, as it is stored: a method's name and JSON values. It is data, so no SQL can be planted in it. */
import { z } from 'zod';
import { builtIn, qualify, quoteLiteral } from '../../common/sql-text.js';
import type { TimestampKind } from '../../engine/types.js';
import type { ModelLocation } from '../../storage/models/catalog.js';
import { parse } from '../../syntax/index.js';
import type { MethodCall, Value } from '../../syntax/nodes.js';
import { ARGUMENTS, METHODS, type Slot } from '../../syntax/signatures.js';
import { evaluate, evaluateTime } from '../arguments/values.js';
import type { Context } from '../context.js';

const COMMENT_START = 'Rows that pg-forecast saves for views, and rewrites with their model. ';
const VALUE_NAMES = Object.values(ARGUMENTS).flatMap(({ name, type }) => (type === 'table' ? [] : [name]));

const savedCallSchema = z.object({
  method: z.enum(Object.keys(METHODS)),
  /** Each value is JSON text, which keeps all of a number's digits. */
  arguments: z.partialRecord(z.enum(VALUE_NAMES), z.string()),
});

/** A time is fixed now, so that the settings of whoever retrains do not change it. */
async function jsonOf(slot: Slot, value: Value, kind: TimestampKind, context: Context): Promise<string> {
  const { text, json } = await evaluate(value, context);
  if (ARGUMENTS[slot].type !== 'time' || text === null) return json;
  await evaluateTime(value, ARGUMENTS[slot].name, kind, context);
  const sql =
    kind === 'timestamptz' ? builtIn`SELECT to_json($1::timestamptz)` : builtIn`SELECT to_json($1::timestamp)`;
  return (await context.client.query(sql, [text]))[0][0] as string;
}

/** The same for the same call, and in ASCII, which every client can read. */
export async function commentOf(call: MethodCall, kind: TimestampKind, context: Context): Promise<string> {
  const values: Record<string, string> = {};
  for (const slot of Object.keys(ARGUMENTS) as Slot[]) {
    const value = call.arguments[slot] as Value | undefined;
    if (value) values[ARGUMENTS[slot].name] = await jsonOf(slot, value, kind, context);
  }
  const json = JSON.stringify({ method: call.method, arguments: values });
  return COMMENT_START + json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function literalOf(json: string): string {
  const value: unknown = JSON.parse(json);
  if (typeof value === 'string') return quoteLiteral(value);
  return value === null || Number.isSafeInteger(value) ? String(value) : builtIn`${quoteLiteral(json)}::jsonb`;
}

/** Null if the comment was lost or changed. */
export function callOf(comment: string | null, model: ModelLocation, { client, limits }: Context): MethodCall | null {
  if (!comment?.startsWith(COMMENT_START) || comment.length > limits.statementBytes) return null;
  try {
    const saved = savedCallSchema.parse(JSON.parse(comment.slice(COMMENT_START.length)));
    const values = Object.entries(saved.arguments).map(([name, json]) => `${name} => ${literalOf(json)}`);
    // The parser checks the arguments against the method's.
    const text = `CALL ${qualify(model.schema, model.name)}!${saved.method}(${values.join(', ')})`;
    const options = { standardConformingStrings: client.standardConformingStrings, maxNesting: limits.nesting };
    const [statement] = parse(text, options) ?? [];
    return statement.kind === 'call' ? statement.call : null;
  } catch {
    return null;
  }
}
