import { frontend, rowsOf } from './raw-client.js';
import { waitFor } from './wait-for.js';

/** Has a raw client start a long statement, and returns the backend's process ID once Postgres is running it. */
export async function startSleeping(client, postgres) {
  const [[pid]] = rowsOf(await client.query('SELECT pg_backend_pid()'));
  client.send(frontend.query('SELECT pg_sleep(600)'));
  await waitFor(() => isSleeping(postgres, pid), 'the statement to start');
  return pid;
}

export async function isSleeping(postgres, pid) {
  const rows = await postgres.query("SELECT FROM pg_stat_activity WHERE pid = $1 AND wait_event = 'PgSleep'", [pid]);
  return rows.length > 0;
}

/** Calls pg_cancel_backend on a sleeping backend until `answer` settles, since one call may fall between two sleeps. */
export async function cancelSleeper(postgres, condition, answer) {
  let isAnswered = false;
  const answered = answer.finally(() => {
    isAnswered = true;
  });
  const cancel = `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE ${condition} AND wait_event = 'PgSleep'`;
  const cancelling = waitFor(async () => {
    if (!isAnswered) await postgres.query(cancel);
    return isAnswered;
  }, 'the cancel to be answered');
  return (await Promise.all([answered, cancelling]))[0];
}
