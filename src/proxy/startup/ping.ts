import { serialize } from 'pg-protocol';
import { SqlState } from '../../common/errors.js';
import { sqlStateOf } from '../../wire/startup-messages.js';
import { MAX_BACKEND_BODY_BYTES } from './greeting.js';
import { BackendRefusal } from './login.js';
import type { Dialer } from './upstream.js';

const PING_TIMEOUT_MS = 2000;
/** No role may have a name that starts with `pg_`, so this never logs in. */
const HELLO = serialize.startup({ user: 'pg_forecast_health', database: 'postgres' });

/**
 * Throws unless Postgres takes clients. Only its answer to a StartupMessage tells that it is starting, recovering or
 * shutting down. As for pg_isready, any other refusal is about who asked.
 */
export async function ping(dialer: Dialer): Promise<void> {
  const postgres = await dialer.dial(AbortSignal.timeout(PING_TIMEOUT_MS));
  try {
    postgres.socket.write(HELLO);
    const answer = await postgres.readMessage(MAX_BACKEND_BODY_BYTES);
    if (answer.type === 'E' && sqlStateOf(answer) === SqlState.cannotConnectNow) throw new BackendRefusal(answer);
  } finally {
    postgres.socket.end();
  }
}
