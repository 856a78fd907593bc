import { createHash } from 'node:crypto';
import { builtIn } from '../common/sql-text.js';
import type { Connection } from './connection.js';

/** Makes changes to one name take turns, until the transaction ends. Readers do not wait for it. */
export async function lockName(connection: Connection, qualifiedName: string): Promise<void> {
  const key = createHash('sha256').update(qualifiedName).digest().readBigInt64BE();
  await connection.query(builtIn`SELECT pg_advisory_xact_lock($1::int8)`, [String(key)]);
}
