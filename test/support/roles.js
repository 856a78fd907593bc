import { readFileSync } from 'node:fs';
import { PASSWORD } from './postgres.js';
import { noticesOf } from './sales.js';

/** A schema `old` of keeper's, in which release 1 gave ana CREATE FORECAST. */
export const RELEASE_1_SCHEMA = `CREATE SCHEMA old AUTHORIZATION keeper; GRANT USAGE ON SCHEMA old TO PUBLIC;
  ${readFileSync(new URL('../fixtures/functions/release-1.sql', import.meta.url), 'utf8')}`;

/** Creates the roles, and gives for each a function from SQL to rows, through the proxy. */
export async function logIn({ direct, connect }, roles) {
  const sessions = {};
  for (const user of roles) {
    await direct.query(`CREATE ROLE ${user} LOGIN PASSWORD '${PASSWORD}'`);
    const client = await connect({ user, password: PASSWORD, database: 'postgres' });
    const rows = async (sql, values) => [await client.query(sql, values)].flat().at(-1).rows;
    sessions[user] = Object.assign(rows, { client, told: (sql) => told(client, sql) });
  }
  return sessions;
}

/** What a statement's notices say, one to a line. */
export async function told(client, sql) {
  const notices = await noticesOf(client, () => client.query(sql));
  return notices.map(({ severity, message }) => `${severity}: ${message}`).join('\n');
}
