import pg from 'pg';
import { messageOf } from '../common/errors.js';
import { UsageError } from './usage-error.js';

const CONNECT_TIMEOUT_MS = 15_000;

/** As a query's `types`, leaves every value in Postgres's text form. */
export const AS_TEXT = { getTypeParser: () => String };

export async function openClient(config: pg.ClientConfig): Promise<pg.Client> {
  const client = new pg.Client({ connectionTimeoutMillis: CONNECT_TIMEOUT_MS, ...config });
  // A lost connection also fails the running query, which is where it is reported.
  client.on('error', () => {});
  try {
    await client.connect();
  } catch (error) {
    // Not awaited: after some failures the driver waits for a close that has already happened.
    void client.end();
    throw error;
  }
  return client;
}

/** Reads `sslmode` as psql does. The driver's own reading differs, and it cannot fall back to no TLS. */
async function openUrl(url: string): Promise<pg.Client> {
  const withOptions = (options: string): string => `${url}${url.includes('?') ? '&' : '?'}${options}`;
  const mode = /[?&]sslmode=([^&]*)/.exec(url)?.[1] ?? process.env.PGSSLMODE ?? 'prefer';
  const open = (sslmode: string): Promise<pg.Client> =>
    openClient({ connectionString: withOptions(`uselibpqcompat=true&sslmode=${sslmode}`) });
  if (mode !== 'prefer' && mode !== 'allow') return open(mode);
  try {
    return await open('prefer');
  } catch (error) {
    if (!messageOf(error).includes('does not support SSL')) throw error;
    return open('disable');
  }
}

function describe(error: unknown): string {
  if (error instanceof pg.DatabaseError) {
    return `${error.message} (SQLSTATE ${error.code})${error.hint ? `. Hint: ${error.hint}` : ''}`;
  }
  const message = messageOf(error);
  const lacksPassword = message.includes('password must be');
  return lacksPassword ? 'the server asks for a password; put it in the URL, PGPASSWORD or ~/.pgpass' : message;
}

/** Connects, does the work and disconnects. What Postgres refuses becomes a one-line error. */
export async function withDatabase<Result>(url: string, work: (client: pg.Client) => Promise<Result>): Promise<Result> {
  const client = await openUrl(url).catch((error) => {
    throw new UsageError(`cannot connect: ${describe(error)}`);
  });
  try {
    return await work(client);
  } catch (error) {
    throw error instanceof pg.DatabaseError ? new UsageError(describe(error)) : error;
  } finally {
    await client.end();
  }
}
