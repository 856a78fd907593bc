import { createHash } from 'node:crypto';
import knex from 'knex';
import pg from 'pg';
import postgres from 'postgres';
import { QueryTypes, Sequelize } from 'sequelize';
import { connect } from '../postgres.js';
import { cancelRequest, int32, RawClient } from '../raw-client.js';

export const numbered = (n) => `$${n}`;
export const nameOf = (sql) => createHash('sha1').update(sql).digest('hex');

/** Sends the CancelRequest for a node-postgres client. Neither it nor the ORMs above it has a public call for that. */
export async function cancelStatementOf({ host, port, processID, secretKey }) {
  const canceller = await RawClient.open({ host, port });
  canceller.send(cancelRequest(Buffer.concat([int32(processID >>> 0), int32(secretKey >>> 0)])));
  await canceller.rest();
}

/** For clients whose transactions are plain statements. */
export function transactionsBy(query) {
  return { begin: () => query('BEGIN'), commit: () => query('COMMIT'), rollback: () => query('ROLLBACK') };
}

/** For ORMs, whose transaction is an object. */
export function transactionsFrom(start) {
  let current;
  const end = (how) => async () => {
    await current[how]();
    current = undefined;
  };
  const begin = async () => {
    current = await start();
  };
  return { current: () => current, begin, commit: end('commit'), rollback: end('rollback') };
}

/** For clients with no fetch size. */
export function pagesBy(query) {
  return async (sql, values) => {
    await query(`DECLARE pages CURSOR FOR ${sql}`, values);
    const rows = [];
    for (;;) {
      const batch = await query('FETCH 2 FROM pages');
      if (batch.length === 0) return rows;
      rows.push(...batch);
    }
  };
}

export const nodePostgres = {
  name: 'node-postgres',
  placeholder: numbered,
  async connect(url) {
    const client = await connect(url);
    const run = async (config) => (await client.query(config)).rows;
    const query = (text, values) => run({ text, values });
    return {
      query,
      reuse: (text, values) => run({ text, values, name: nameOf(text) }),
      page: (text, values) => run({ text, values, rows: 2 }),
      script: query,
      ...transactionsBy(query),
      cancel: () => cancelStatementOf(client),
      close: () => client.end(),
    };
  },
};

export const postgresJs = {
  name: 'postgres.js',
  placeholder: numbered,
  async connect(url) {
    const sql = postgres(url, { max: 1, onnotice() {} });
    let running;
    // These options are what its tagged templates use.
    const statement = (text, values = []) => sql.unsafe(text, values, { prepare: true, simple: false });
    const query = async (text, values) => {
      running = statement(text, values);
      return [...(await running)];
    };
    return {
      query,
      reuse: query,
      async page(text, values) {
        const rows = [];
        for await (const batch of statement(text, values).cursor(2)) rows.push(...batch);
        return rows;
      },
      script: (text) => Promise.all(text.split(';\n').map((line) => statement(line))),
      ...transactionsBy(query),
      cancel: () => running.cancel(),
      close: () => sql.end({ timeout: 0 }),
    };
  },
};

export const knexRaw = {
  name: 'Knex',
  placeholder: () => '?',
  async connect(url) {
    let client;
    const afterCreate = (created, done) => {
      client = created;
      done();
    };
    const db = knex({ client: 'pg', connection: url, pool: { min: 1, max: 1, afterCreate } });
    const { current, ...transactions } = transactionsFrom(() => db.transaction());
    const run = async (sql, values = [], options = {}) =>
      (await (current() ?? db).raw(sql, values).options(options)).rows;
    return {
      query: run,
      reuse: (sql, values) => run(sql, values, { name: nameOf(sql) }),
      page: (sql, values) => run(sql, values, { rows: 2 }),
      script: run,
      ...transactions,
      cancel: () => cancelStatementOf(client),
      close: () => db.destroy(),
    };
  },
};

export const sequelizeRaw = {
  name: 'Sequelize',
  placeholder: numbered,
  async connect(url) {
    let client;
    const afterConnect = (connected) => {
      client = connected;
    };
    const db = new Sequelize(url, { dialectModule: pg, logging: false, pool: { max: 1 }, hooks: { afterConnect } });
    const { current, ...transactions } = transactionsFrom(() => db.transaction());
    const query = (sql, bind) =>
      db.query(sql, { bind, type: QueryTypes.SELECT, transaction: current() }).catch((error) => {
        throw error.original ?? error;
      });
    return {
      query,
      // Sequelize names no statement and has no fetch size.
      reuse: query,
      page: pagesBy(query),
      script: query,
      ...transactions,
      cancel: () => cancelStatementOf(client),
      close: () => db.close(),
    };
  },
};
