// What every client must be able to do. A driver is `{ name, placeholder(n), connect(url) }`, and `connect` gives a
// session that does each thing in the way that its users would:
//   query(sql, values)     the rows, as objects
//   reuse(sql, values)     the same, by one statement that stays prepared
//   page(sql, values)      the same, fetched two rows at a time
//   script(sql)            several statements, one to a line, sent without waiting
//   begin(), commit(), rollback(), cancel(), close()
// An error has the SQLSTATE as its `code`.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { create, createByShop, fails, forecastsOf, SALES } from '../sales.js';
import { useStack } from '../stack.js';
import { threadFaults } from '../thread-faults.js';

const QUICK = `'{"method": "fast", "evaluate": false}'`;
/** JDBC names a statement at its fifth use and psycopg at its sixth, and JDBC then changes to binary. */
const USES = 8;

const train = (name, input) => create(name, { input, config: QUICK });
const forecastOf = (model, periods) => `SELECT * FROM TABLE(${model}!FORECAST(FORECASTING_PERIODS => ${periods}))`;
const northFor = (days) => Array.from({ length: days }, (_, step) => 160 + step);
const southFor = (days) => Array.from({ length: days }, (_, step) => 380 - 2 * step);
const dayOf = (value) => (value instanceof Date ? value.toLocaleDateString('sv') : value);

const SCENARIOS = {
  async 'create, show and drop'({ query }) {
    assert.deepEqual(await query(create('made')), [{ status: 'Instance MADE successfully created.' }]);
    const [model] = await query("SHOW SNOWFLAKE.ML.FORECAST LIKE 'made'");
    assert.deepEqual([model.schema_name, Number(model.series_count)], ['public', 1]);
    assert.deepEqual(await query('DROP FORECAST made'), [{ status: 'Instance MADE successfully dropped.' }]);
  },

  async call({ query }) {
    const rows = await query('CALL shops!FORECAST(FORECASTING_PERIODS => 2)');
    assert.deepEqual(Object.keys(rows[0]), ['series', 'ts', 'forecast', 'lower_bound', 'upper_bound']);
    assert.deepEqual(
      rows.map(({ series, ts }) => `${series} ${dayOf(ts)}`),
      ['north 2024-03-01', 'north 2024-03-02', 'south 2024-03-01', 'south 2024-03-02'],
    );
    assert.deepEqual(forecastsOf(rows), [...northFor(2), ...southFor(2)]);
  },

  async 'a subquery with a LIMIT'({ query }) {
    const sql = `SELECT q.forecast FROM (${forecastOf('shops', 9)}) q WHERE series = 'south' ORDER BY ts LIMIT 3`;
    assert.deepEqual(forecastsOf(await query(sql)), southFor(3));
  },

  async 'parameters of a method'({ query }, { $ }) {
    const method = `shops!FORECAST(SERIES_VALUE => ${$(1)}, FORECASTING_PERIODS => ${$(2)}, CONFIG_OBJECT => ${$(3)})`;
    const values = ['south', 3, '{"prediction_interval": 0.8}'];
    assert.deepEqual(forecastsOf(await query(`CALL ${method}`, values)), southFor(3));
    const filtered = await query(`SELECT * FROM TABLE(${method}) WHERE forecast > ${$(4)}`, [...values, 377]);
    assert.deepEqual(forecastsOf(filtered), southFor(2));
  },

  async 'totals, paths and explanations'({ query }, { $ }) {
    const totals = `shops!FORECAST_TOTALS(FORECASTING_UNTIL => CAST(${$(1)} AS text), PER => ${$(2)}, SERIES_LEVEL => ${$(3)})`;
    const [total, ...others] = await query(`CALL ${totals}`, ['2024-03-02', 'month', 0]);
    assert.deepEqual([dayOf(total.last_ts), Number(total.steps), others], ['2024-03-02', 2, []]);
    assert.deepEqual(forecastsOf([total]), [160 + 161 + 380 + 378]);
    const paths = await query(`SELECT value AS forecast FROM TABLE(shops!SIMULATE('north', 2, PATHS => ${$(1)}))`, [2]);
    assert.deepEqual(forecastsOf(paths), [...northFor(2), ...northFor(2)]);
    const parts = await query("SELECT sum(contribution) AS forecast FROM TABLE(shops!EXPLAIN_FORECAST('south', 1))");
    assert.deepEqual(forecastsOf(parts), southFor(1));
  },

  async 'the backtest and anomalies'({ query }, { $ }) {
    const backtest = await query('CALL shops!SHOW_BACKTEST()');
    assert.deepEqual([backtest.length, Number(backtest[11].actual)], [24, 159]);
    assert.deepEqual(await query('CALL shops!SHOW_ANOMALIES()'), []);
    const later = `SELECT shop, day + 60 AS day, 160 AS units FROM sales WHERE units = ${$(1)} OR units = 500`;
    const judged = `shops!DETECT_ANOMALIES(TABLE(${later}), 'day', 'units')`;
    const flagged = await query(`SELECT series FROM TABLE(${judged}) WHERE is_anomaly`, [100]);
    assert.deepEqual(flagged, [{ series: 'south' }]);
  },

  async 'parameters of the training input'({ query }, { $ }) {
    await query(train('chosen', `SELECT day, units FROM sales WHERE shop = ${$(1)}`), ['south']);
    assert.deepEqual(forecastsOf(await query(forecastOf('chosen', 2))), southFor(2));
  },

  async 'a reused statement computes afresh, and sees a replaced model'({ query, reuse }, { $ }) {
    await query(train('reused', 'north'));
    const statements = [forecastOf('reused', $(1)), `CALL reused!FORECAST(FORECASTING_PERIODS => ${$(1)})`];
    for (const sql of statements) {
      for (let days = 1; days <= USES; days++) assert.deepEqual(forecastsOf(await reuse(sql, [days])), northFor(days));
    }
    await query(train('reused', 'south'));
    for (const sql of statements) assert.deepEqual(forecastsOf(await reuse(sql, [2])), southFor(2));
  },

  async 'a reused CREATE trains each time'({ query, reuse }, { $ }) {
    const sql = train('retrained', `SELECT day, units FROM north WHERE units < ${$(1)}`);
    for (let next = 150; next < 150 + USES; next++) {
      await reuse(sql, [next]);
      assert.deepEqual(forecastsOf(await query(forecastOf('retrained', 1))), [next]);
    }
  },

  async 'a small fetch size'({ begin, page, commit }, { $ }) {
    await begin();
    assert.deepEqual(forecastsOf(await page(forecastOf('shops', $(1)), [5])), [...northFor(5), ...southFor(5)]);
    await commit();
  },

  async 'an error inside a transaction'({ begin, query, rollback }, { stack, driver }) {
    await begin();
    await query(train('undone', 'north'));
    assert.deepEqual(forecastsOf(await query(forecastOf('undone', 1))), northFor(1));
    await fails(query('CALL missing!FORECAST(FORECASTING_PERIODS => 1)'), '42704', /missing/);
    const next = query(forecastOf('undone', 1));
    if (driver.undoesOnlyTheStatement) assert.deepEqual(forecastsOf(await next), northFor(1));
    else await fails(next, '25P02');
    await rollback();
    await fails(query(forecastOf('undone', 1)), '42704');
    assert.deepEqual(await stack.rows("SHOW FORECAST LIKE 'undone'"), []);
  },

  async RESULT_SCAN({ query }) {
    await query("CALL shops!FORECAST(SERIES_VALUE => 'north', FORECASTING_PERIODS => 4)");
    assert.deepEqual(forecastsOf(await query('SELECT * FROM TABLE(RESULT_SCAN(-1))')), northFor(4));
  },

  async 'a BEGIN ... END block'({ script }, { stack }) {
    await stack.rows('DROP TABLE IF EXISTS saved');
    await script(`BEGIN CALL shops!FORECAST(SERIES_VALUE => 'south', FORECASTING_PERIODS => 3);
      LET latest := SQLID;
      CREATE TABLE saved AS SELECT * FROM TABLE(RESULT_SCAN(:latest));
      END`);
    assert.deepEqual(forecastsOf(await stack.rows('SELECT * FROM saved ORDER BY ts')), southFor(3));
  },

  async 'statements sent together'({ script }, { stack }) {
    await script(`CREATE OR REPLACE TABLE recent AS SELECT * FROM north WHERE units > 120;
      ${train('batched', 'recent')};
      INSERT INTO recent SELECT ts, forecast FROM TABLE(batched!FORECAST(FORECASTING_PERIODS => 2));
      DROP FORECAST batched`);
    const added = await stack.rows("SELECT units AS forecast FROM recent WHERE day >= '2024-03-01' ORDER BY day");
    assert.deepEqual(forecastsOf(added), northFor(2));
  },

  async 'cancel stops training, and the old model stays'({ query, cancel }, { faults }) {
    await query(train('kept', 'north'));
    faults.hangNext();
    try {
      const cancelled = fails(query(train('kept', 'south')), '57014');
      await faults.untilHanging();
      await cancel();
      await cancelled;
    } finally {
      faults.release();
    }
    assert.deepEqual(forecastsOf(await query(forecastOf('kept', 1))), northFor(1));
  },
};

/** Declares every scenario for each driver, on one Postgres and one proxy. */
export function testScenarios(drivers) {
  const faults = threadFaults();
  const stack = useStack({
    postgres: { hba: 'host all all 127.0.0.1/32 scram-sha-256' },
    env: faults.env,
    setup: ({ client }) => client.query(SALES + createByShop('shops')),
  });
  for (const driver of drivers) {
    describe(driver.name, () => {
      let session;
      before(async () => {
        session = await driver.connect(stack.proxy.url);
      });
      after(() => session?.close());
      for (const [name, run] of Object.entries(SCENARIOS)) {
        test(name, { timeout: 60_000 }, () => run(session, { $: driver.placeholder, driver, stack, faults }));
      }
    });
  }
}
