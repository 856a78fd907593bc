import { SqlState } from '../common/errors.js';
import type { Cursor } from './cursor.js';
import type { ResultScan } from './nodes.js';
import { numberValue, readValue } from './values.js';

const LATEST = -1;

/** The position that is written out here, the latest if nothing is; null if it is not a plain number. */
function literalPosition(cursor: Cursor): number | null {
  const position = cursor.done ? LATEST : numberValue(cursor);
  if (position === null || (Number.isInteger(position) && position !== 0)) return position;
  const hint = "-1 is this connection's latest forecast statement, -2 the one before it, and 1 its first.";
  throw cursor.error(SqlState.invalidParameterValue, `${position} is not the position of a statement`, hint);
}

/** Reads `SQLID` or `LAST_QUERY_ID([n])`. */
export function readQueryPosition(cursor: Cursor): number {
  if (cursor.accept('sqlid')) return LATEST;
  if (!cursor.accept('last_query_id')) throw cursor.expected('SQLID or LAST_QUERY_ID()');
  const inside = cursor.group();
  const position = literalPosition(inside);
  if (position === null) throw inside.expected('a whole number, such as -1');
  return position;
}

function readTarget(cursor: Cursor): ResultScan['target'] {
  cursor.slice(cursor.find(',')).expectEnd();
  if (cursor.accept(':')) {
    const name = cursor.identifier();
    cursor.expectEnd();
    return { kind: 'variable', name };
  }
  if (cursor.isOnlyCall('last_query_id')) return readTarget(cursor.slice(cursor.index + 1).group());
  const position = cursor.sees('sqlid') && cursor.index + 1 === cursor.end ? LATEST : literalPosition(cursor);
  return position === null ? { kind: 'value', value: readValue(cursor) } : { kind: 'position', position };
}

export function readResultScan(cursor: Cursor): ResultScan {
  const { offset } = cursor;
  cursor.expect('result_scan');
  return { kind: 'resultScan', target: readTarget(cursor.group()), offset };
}
