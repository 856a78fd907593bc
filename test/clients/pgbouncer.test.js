// Pins what docs/deployment.md says under "Behind PgBouncer". The pool `one` has a single server connection, so its
// clients are sure to share it; the pool `two` hands out its connections in turn.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { cancelStatementOf } from '../support/clients/node-drivers.js';
import { connect, startPostgres, startProxy, waitFor } from '../support/index.js';
import { startPgBouncer } from '../support/pgbouncer.js';
import { startRedis } from '../support/redis.js';
import { create, createByShop, fails, forecastsOf, SALES } from '../support/sales.js';
import { cancelSleeper } from '../support/sleeping.js';
import { threadFaults } from '../support/thread-faults.js';

const POOLS = { one: 1, two: 2 };
const CALL = "CALL shops!FORECAST(SERIES_VALUE => 'north', FORECASTING_PERIODS => 2)";
const SCAN = 'SELECT * FROM TABLE(RESULT_SCAN(-1))';
const TABLE = 'SELECT * FROM TABLE(shops!FORECAST(SERIES_VALUE => $1, FORECASTING_PERIODS => $2))';
const NORTH = [160, 161];
const SOUTH = [380, 378];

const forecasts = async (client, sql, values) => forecastsOf([await client.query(sql, values)].flat().at(-1).rows);

/** Chains Postgres, PgBouncer and the proxy, with `first` being the one that clients connect to. */
function useChain(first, settings) {
  const faults = threadFaults();
  const servers = [];
  const clients = [];
  const keep = (server) => {
    servers.unshift(server);
    return server;
  };
  const chain = {
    faults,
    async connect(database = 'one') {
      clients.push(await connect(chain.entry.urlFor({ database })));
      return clients.at(-1);
    },
  };
  before(async () => {
    chain.postgres = keep(await startPostgres({ hba: 'host all all 127.0.0.1/32 scram-sha-256' }));
    const redis = keep(await startRedis());
    const addProxy = async ({ upstreamUrl }) => keep(await startProxy(upstreamUrl, ['--redis', redis.url], faults.env));
    const addPool = async ({ port }) => keep(await startPgBouncer(port, POOLS, { server_round_robin: 1, ...settings }));
    const [addInner, addOuter] = first === 'proxy' ? [addPool, addProxy] : [addProxy, addPool];
    chain.entry = await addOuter(await addInner(chain.postgres));
    await (await chain.connect()).query(SALES + createByShop('shops'));
  });
  after(async () => {
    for (const client of clients) client.connection.stream.destroy();
    for (const server of servers) await server.stop();
  });
  return chain;
}

/** Whether the client's training goes to a warehouse, which fails since none has a worker. */
function trainsRemotely(client) {
  const failed = (error) => {
    assert.match(error.message, /warehouse "idle"/);
    return true;
  };
  return client.query(create('probe')).then(() => false, failed);
}

function testWhatAlwaysHolds(chain) {
  test('clients that share connections create, call and drop at once, in both protocols', async () => {
    const work = async (_, n) => {
      const client = await chain.connect('two');
      const [shop, expected] = n % 2 ? ['south', SOUTH] : ['north', NORTH];
      for (let round = 0; round < 3; round++) {
        await client.query(create(`own${n}`, { input: 'SELECT day, units FROM sales WHERE shop = $1' }), [shop]);
        assert.deepEqual(await forecasts(client, `CALL own${n}!FORECAST(FORECASTING_PERIODS => 2)`), expected);
        assert.deepEqual(await forecasts(client, TABLE, [shop, 2]), expected);
        await client.query(create(`own${n}`, { input: shop }));
        await client.query(`DROP FORECAST own${n}`);
      }
    };
    await Promise.all(Array.from({ length: 6 }, work));
  });

  test('an error leaves the shared connection fit for the next client', async () => {
    const [first, second] = [await chain.connect(), await chain.connect()];
    const failures = [
      ['CALL missing!FORECAST(FORECASTING_PERIODS => 1)', '42704'],
      ['CALL shops!FORECAST(FORECASTING_PERIODS =>', '42601'],
      [create('broken', { input: 'SELECT day, units / (units - 130) AS units FROM north' }), '22012'],
    ];
    for (const [text, code] of failures) {
      for (const queryMode of [undefined, 'extended']) {
        await fails(first.query({ text, queryMode }), code);
        assert.deepEqual(await forecasts(second, CALL), NORTH);
      }
    }
    await first.query(`BEGIN; ${create('undone')}`);
    await fails(first.query(failures[0][0]), '42704');
    await fails(first.query(CALL), '25P02');
    await first.query('ROLLBACK');
    assert.equal((await second.query("SHOW FORECAST LIKE 'undone'")).rowCount, 0);
  });

  test('cancel stops reading and training, and gives the connection back', async () => {
    const [first, second] = [await chain.connect(), await chain.connect()];
    const sleeping = "SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
    const cancelWhenStuck = async (input, untilStuck) => {
      const cancelled = fails(first.query(create('cancelled', { input })), '57014');
      await untilStuck();
      await cancelStatementOf(first);
      await cancelled;
      assert.deepEqual(await forecasts(second, TABLE, ['south', 2]), SOUTH);
    };
    const untilSleeping = () => waitFor(async () => (await chain.postgres.query(sleeping)).length > 0);
    await cancelWhenStuck('SELECT day, units FROM north, pg_sleep(600)', untilSleeping);
    chain.faults.hangNext();
    await cancelWhenStuck('north', chain.faults.untilHanging);
    chain.faults.release();
  });

  test('a training is seen in pg_stat_activity, and pg_cancel_backend stops it', async () => {
    const client = await chain.connect();
    chain.faults.hangNext();
    const cancelled = fails(client.query(create('seen')), '57014');
    await cancelSleeper(chain.postgres, "query LIKE '%training model seen%'", cancelled);
    chain.faults.release();
    assert.deepEqual(await forecasts(client, CALL), NORTH);
  });

  test('RESULT_SCAN and the block work within a transaction', async () => {
    const client = await chain.connect('two');
    await client.query('BEGIN');
    await client.query(CALL);
    assert.deepEqual(await forecasts(client, SCAN), NORTH);
    await client.query('COMMIT');
    await client.query(
      `BEGIN ${CALL}; LET x := SQLID; CREATE TABLE saved AS SELECT * FROM TABLE(RESULT_SCAN(:x)); END`,
    );
    assert.deepEqual(await forecasts(client, 'SELECT * FROM saved'), NORTH);
  });

  test('a named statement is lost when the server connection changes, as an ordinary one is', async () => {
    const [client, other] = [await chain.connect('two'), await chain.connect('two')];
    const statement = { name: 'reused', text: TABLE, values: ['north', 2] };
    await other.query('BEGIN');
    await client.query('BEGIN');
    assert.deepEqual(await forecasts(client, statement), NORTH);
    assert.deepEqual(await forecasts(client, statement, ['south', 2]), SOUTH);
    await other.query('COMMIT');
    await client.query('COMMIT');
    await fails(client.query(statement), '26000');
  });
}

describe('client > pg-forecast > PgBouncer > Postgres', { timeout: 120_000 }, () => {
  const chain = useChain('proxy');
  testWhatAlwaysHolds(chain);

  test('RESULT_SCAN belongs to the client, across transactions', async () => {
    const [first, second] = [await chain.connect(), await chain.connect()];
    await first.query(CALL);
    await assert.rejects(second.query(SCAN), /no forecast statement/);
    await second.query(CALL.replace('north', 'south'));
    assert.deepEqual(await forecasts(first, SCAN), NORTH);
  });

  test('USE WAREHOUSE belongs to the client', async () => {
    const [first, second] = [await chain.connect(), await chain.connect()];
    await first.query('USE WAREHOUSE idle');
    assert.deepEqual([await trainsRemotely(second), await trainsRemotely(first)], [false, true]);
  });
});

describe('client > PgBouncer > pg-forecast > Postgres', { timeout: 120_000 }, () => {
  const chain = useChain('pgbouncer');
  testWhatAlwaysHolds(chain);

  test('RESULT_SCAN and USE WAREHOUSE belong to the server connection, so the next client inherits them', async () => {
    const [first, second] = [await chain.connect(), await chain.connect()];
    await first.query(CALL);
    assert.deepEqual(await forecasts(second, SCAN), NORTH);
    await first.query('USE WAREHOUSE idle');
    assert.equal(await trainsRemotely(second), true);
  });
});

describe('client > PgBouncer with server_reset_query_always > pg-forecast > Postgres', { timeout: 120_000 }, () => {
  const chain = useChain('pgbouncer', { server_reset_query_always: 1 });

  test('RESULT_SCAN and USE WAREHOUSE end with the transaction', async () => {
    const [first, second] = [await chain.connect(), await chain.connect()];
    assert.deepEqual(await forecasts(first, `${CALL}; ${SCAN}`), NORTH);
    await assert.rejects(second.query(SCAN), /no forecast statement/);
    await first.query('USE WAREHOUSE idle');
    assert.equal(await trainsRemotely(second), false);
  });
});
