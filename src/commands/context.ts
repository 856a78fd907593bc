import { SqlError, SqlState } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import type { Budget } from '../storage/budget.js';
import type { Parameter } from '../storage/connection.js';
import type { FoundModel } from '../storage/models/catalog.js';
import type { Name, TableSource } from '../syntax/nodes.js';
import { canonicalName } from '../wire/charsets.js';
import type { Workers } from '../workers/types.js';
import type { Client } from './client.js';
import type { Table } from './results/table.js';
import type { SessionState } from './session-state.js';

/** How a forecast statement ended, for logs and metrics. It holds nothing that the user wrote. */
export interface StatementReport {
  readonly kind: string;
  /** `00000` on success. */
  readonly sqlState: string;
  readonly seconds: number;
}

export interface Environment {
  readonly client: Client;
  readonly state: SessionState;
  readonly limits: Limits;
  readonly workers: Workers;
  readonly onStatement: (report: StatementReport) => void;
}

/** Read afresh for each statement: an earlier one in the same string or pipeline may have changed them. */
export interface Settings {
  readonly role: string;
  readonly database: string;
  readonly timeZone: string;
  readonly isReadOnly: boolean;
  readonly timeoutMs: number;
}

/** All that one statement works with. */
export interface Context extends Environment {
  readonly settings: Settings;
  readonly budget: Budget;
  /** Models that were looked up along with the settings. Each serves once. */
  readonly foundEarly: Map<Name, FoundModel | null>;
  /** The user's bind parameters. While describing, they have no values, and a type of 0 is yet to be inferred. */
  readonly parameters: Parameter[];
  /** At Parse, only shapes and types are wanted: tables come back empty, and nothing is computed or changed. */
  readonly describing: boolean;
  /** How many inputs that were given as run-time text we are inside. */
  readonly depth: number;
  /** Here, and not an import, because a method's arguments are SQL, which may call methods. */
  readonly tableOf: (source: TableSource, context: Context) => Promise<Table>;
}

export interface Scope extends Context {
  /** Keeps these rows for RESULT_SCAN, if the statement succeeds. */
  keep(table: Table): void;
}

/** How a statement that we carry out ourselves ends. */
export interface Completion {
  readonly tag: string;
  readonly status?: string;
}

const MILLISECONDS: Readonly<Record<string, number>> = { s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000 };

/** Postgres reports a change only when it is next ready for a query, so we may have misread the statement. */
export function checkTextSettings(
  encoding: string,
  conforming: string,
  readUnder: Pick<Client, 'encoding' | 'standardConformingStrings'>,
): void {
  const isSameEncoding = canonicalName(encoding) === canonicalName(readUnder.encoding);
  if (isSameEncoding && (conforming === 'on') === readUnder.standardConformingStrings) return;
  const message = 'client_encoding or standard_conforming_strings changed in the same string or pipeline';
  throw new SqlError(SqlState.featureNotSupported, message, { hint: 'Send the SET by itself, first.' });
}

export async function readSettings(client: Client): Promise<Settings> {
  const [row] = await client.query(
    `SELECT current_user, pg_catalog.current_database(), pg_catalog.current_setting('TimeZone'),
            pg_catalog.current_setting('transaction_read_only'), pg_catalog.current_setting('statement_timeout'),
            pg_catalog.current_setting('standard_conforming_strings'), pg_catalog.current_setting('client_encoding')`,
  );
  const [role, database, timeZone, readOnly, timeout, conforming, encoding] = row as string[];
  checkTextSettings(encoding, conforming, client);
  const timeoutMs = Number.parseInt(timeout, 10) * (MILLISECONDS[timeout.replace(/^\d+/, '')] ?? 1);
  return { role, database, timeZone, isReadOnly: readOnly === 'on', timeoutMs };
}

export function checkDatabase(database: string | null, context: Context, offset?: number): void {
  if (database === null || database === context.settings.database) return;
  throw new SqlError(SqlState.featureNotSupported, `cross-database references are not implemented: "${database}"`, {
    hint: `This connection is to database "${context.settings.database}". Connect to the other one.`,
    offset,
  });
}
