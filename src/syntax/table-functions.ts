import { SqlError, SqlState } from '../common/errors.js';
import { didYouMean } from '../common/nearest.js';
import { readArguments } from './arguments.js';
import type { Cursor } from './cursor.js';
import type { AdHocForecast, MethodCall, TableSource } from './nodes.js';
import { METHODS, type MethodName, type Signature, TRAINING } from './signatures.js';
import type { Tokens } from './tokens.js';

const METHOD_NAMES = Object.keys(METHODS) as MethodName[];
/** With features, the input's rows can stand for the horizon, so neither way to give one is required. */
const AD_HOC: Signature = { ...TRAINING, named: ['periods', 'until', ...(TRAINING.named ?? [])] };

/** The index just past `model!method(...)`, if that starts at `index`. */
export function bangCallEnd(tokens: Tokens, index: number): number | null {
  const bang = tokens.nameEnd(index);
  const isCall = bang > index && tokens.is(bang, '!') && tokens.isIdentifier(bang + 1) && tokens.is(bang + 2, '(');
  return isCall ? tokens.after(bang + 2) : null;
}

/** What the `TABLE(...)` at `index` holds, if it is ours. None of these can be the columns of RETURNS TABLE. */
export function tableFunction(tokens: Tokens, index: number): TableSource['kind'] | 'generator' | null {
  if (!tokens.is(index, 'table') || !tokens.is(index + 1, '(')) return null;
  const start = index + 2;
  if (tokens.are(start, 'result_scan', '(')) return 'resultScan';
  if (tokens.are(start, 'generator', '(')) return 'generator';
  if (tokens.are(start, 'forecast', '(') || tokens.are(start, 'snowflake', '.', 'ml', '.', 'forecast', '('))
    return 'adHoc';
  const end = tokens.nameEnd(start);
  const isMethod = (end > start && tokens.is(end, '!')) || (end > start + 1 && tokens.is(end, '('));
  return isMethod ? 'method' : null;
}

function readMethodName(cursor: Cursor): MethodName {
  const place = cursor.slice(cursor.index);
  const typed = cursor.identifier().toUpperCase();
  const method = METHOD_NAMES.find((name) => name === typed);
  if (method) return method;
  const message = `a forecast model has no method ${typed}${didYouMean(typed, METHOD_NAMES, String)}`;
  throw place.error(SqlState.undefinedFunction, message, `The methods are ${METHOD_NAMES.join(', ')}.`);
}

/** Reads `model!method(...)` or `model.method(...)`. */
export function readMethodCall(cursor: Cursor): MethodCall {
  const nameEnd = cursor.tokens.nameEnd(cursor.index);
  const separator = cursor.tokens.is(nameEnd, '!') ? nameEnd : nameEnd - 2;
  const model = cursor.slice(cursor.index, separator).name();
  cursor.index = separator + 1;
  const method = readMethodName(cursor);
  return { kind: 'method', model, method, arguments: readArguments(cursor.group(), method, METHODS[method]) };
}

/** No function of Postgres's can take `TABLE(...)`, so this is a forecast with no model that lacks its own TABLE(). */
export function rejectBareAdHoc(tokens: Tokens, index: number): void {
  if (!tokens.are(index, 'forecast', '(') || !['from', 'join', 'call'].includes(tokens.word(index - 1))) return;
  if (!tokens.are(index + 2, 'table', '(') && !tokens.are(index + 3, '=>', 'table', '(')) return;
  throw tokens.syntaxError(index, 'For a forecast with no model, write SELECT * FROM TABLE(FORECAST(...)).');
}

export function readAdHocForecast(cursor: Cursor): AdHocForecast {
  cursor.index = cursor.tokens.nameEnd(cursor.index);
  const given = readArguments(cursor.group(), 'FORECAST', [AD_HOC]);
  const bareNumber = [given.targetColumn, given.config].find(
    (value) => value?.kind === 'literal' && typeof value.value === 'number',
  );
  if (bareNumber) {
    const details = { hint: 'Write it last, as in FORECASTING_PERIODS => 28.', offset: bareNumber.offset };
    throw new SqlError(SqlState.invalidParameterValue, 'here the horizon must be given by name', details);
  }
  if (!given.periods || !given.until) return { kind: 'adHoc', arguments: given };
  throw new SqlError(SqlState.invalidParameterValue, 'FORECASTING_PERIODS and FORECASTING_UNTIL cannot both be given', {
    offset: given.until.offset,
  });
}
