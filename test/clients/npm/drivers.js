// The drivers whose packages are installed in this folder.
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from '@prisma/client';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import { cancelStatementOf, nameOf, numbered, pagesBy, transactionsFrom } from '../../support/clients/node-drivers.js';

/** A pool of one connection, whose statement can be cancelled. */
function poolOfOne(url) {
  let client;
  const pool = new pg.Pool({ connectionString: url, max: 1, idleTimeoutMillis: 0 });
  pool.on('error', () => {});
  pool.on('connect', (connected) => {
    client = connected;
  });
  return { pool, cancel: () => cancelStatementOf(client) };
}

/** For ORMs whose transaction lasts as long as a callback, and is rolled back if that throws. */
function transactionsAround(transact) {
  const undo = new Error('roll back');
  const start = (started, failed) => {
    const ended = transact(
      (handle) =>
        new Promise((resolve, reject) => {
          const commit = () => {
            resolve();
            return ended;
          };
          const rollback = () => {
            reject(undo);
            return ended.catch((error) => (error === undo ? undefined : Promise.reject(error)));
          };
          started({ handle, commit, rollback });
        }),
    );
    ended.catch(failed);
  };
  return transactionsFrom(() => new Promise(start));
}

/** Prisma reads a date as midnight in UTC, where the other drivers read it in local time. */
function withLocalDates(row) {
  const local = (value) => (value instanceof Date ? new Date(value.toISOString().slice(0, -1)) : value);
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, local(value)]));
}

export const prismaRaw = {
  name: 'Prisma',
  placeholder: numbered,
  connect(url) {
    const { pool, cancel } = poolOfOne(url);
    let prepare = false;
    const statementNameGenerator = (statement) => (prepare ? nameOf(statement.sql) : undefined);
    const db = new PrismaClient({ adapter: new PrismaPg(pool, { disposeExternalPool: true, statementNameGenerator }) });
    const patience = { maxWait: 60_000, timeout: 60_000 };
    const { current, ...transactions } = transactionsAround((work) => db.$transaction(work, patience));
    async function run(method, text, values = [], prepared = false) {
      prepare = prepared;
      try {
        return await (current()?.handle ?? db)[method](text, ...values);
      } catch (error) {
        throw Object.assign(error, { code: error.meta?.driverAdapterError?.cause.originalCode });
      }
    }
    const query = async (text, values, prepared) =>
      (await run('$queryRawUnsafe', text, values, prepared)).map(withLocalDates);
    return {
      query,
      reuse: (text, values) => query(text, values, true),
      page: pagesBy(query),
      script: (text) => run('$executeRawUnsafe', text),
      ...transactions,
      cancel,
      close: () => db.$disconnect(),
    };
  },
};

export const drizzleSql = {
  name: 'Drizzle',
  placeholder: numbered,
  connect(url) {
    const { pool, cancel } = poolOfOne(url);
    const db = drizzle(pool);
    const { current, ...transactions } = transactionsAround((work) => db.transaction(work));
    async function query(text, values = []) {
      const parts = text
        .split(/\$(\d+)/)
        .map((part, index) => (index % 2 ? sql.param(values[part - 1]) : sql.raw(part)));
      try {
        return (await (current()?.handle ?? db).execute(sql.join(parts))).rows;
      } catch (error) {
        throw error.cause ?? error;
      }
    }
    // Drizzle names only the statements of its query builder, and has no fetch size.
    return {
      query,
      reuse: query,
      page: pagesBy(query),
      script: query,
      ...transactions,
      cancel,
      close: () => pool.end(),
    };
  },
};
