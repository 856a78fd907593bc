import { quoteIdentifier, quoteLiteral } from '../common/sql-text.js';
import type { Cursor } from './cursor.js';
import type { PostgresStatement, Statement } from './nodes.js';
import { readQueryPosition } from './result-scan.js';
import { generated } from './source.js';

function translated(verb: string, rest: string, offset: number, database: string | null): PostgresStatement {
  const sql = [generated(`${verb.toUpperCase()} ${rest}`, offset)];
  return { kind: 'postgres', sql, verb, takesParameters: false, databases: database === null ? [] : [database] };
}

/**
 * `public` stays on the path, for the compatibility functions and for extensions. SET alone takes a schema
 * that does not exist, after which a mistyped name would quietly send everything to `public`.
 */
function readUseSchema(cursor: Cursor): PostgresStatement {
  const { offset } = cursor;
  const { database, schema } = cursor.schemaName();
  const name = quoteIdentifier(schema);
  const path = schema === 'public' ? name : `${name}, public`;
  const body = `BEGIN PERFORM ${quoteLiteral(name)}::pg_catalog.regnamespace; SET search_path TO ${path}; END`;
  return translated('do', quoteLiteral(body), offset, database);
}

export function readUse(cursor: Cursor): Statement | null {
  const { offset } = cursor;
  cursor.expect('use');
  if (cursor.accept('warehouse')) return { kind: 'useWarehouse', name: cursor.identifier() };
  if (cursor.accept('role')) return translated('set', `ROLE ${quoteIdentifier(cursor.identifier())}`, offset, null);
  if (cursor.accept('schema')) return readUseSchema(cursor);
  // A connection cannot change its database, so all that is left to do is the check of `databases`.
  if (cursor.accept('database')) return translated('do', "'BEGIN END'", offset, cursor.identifier());
  return null;
}

export function readShowWarehouses(cursor: Cursor): Statement | null {
  return cursor.accept('show', 'warehouses') && !cursor.sees('.') ? { kind: 'showWarehouses' } : null;
}

export function readLet(cursor: Cursor): Statement | null {
  cursor.expect('let');
  if (cursor.find(':=') === cursor.end) return null;
  const name = cursor.identifier();
  cursor.expect(':=');
  return { kind: 'let', name, position: readQueryPosition(cursor) };
}
