// What a young series learns from the siblings whose keys share a word with its own.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CATALOGUE, PRODUCTS } from '../support/catalogue.js';
import { useStack } from '../support/index.js';
import { assertNear, underBothMethods } from './messy-fixtures.js';

const stack = useStack({ flags: ['--threads', 2], setup: `CREATE TABLE catalogue AS ${CATALOGUE}` });
const ALWAYS = { series: 'k', evaluate: false, learn_across_series: 'always' };

underBothMethods(stack, (model) => {
  /** The new store's mean error and coverage, when the series are keyed by `key`. */
  async function scoreWith(key, kept = 'true') {
    await model.train(`SELECT ${key} AS k, ts, y FROM catalogue WHERE is_known AND ${kept}`, ALWAYS);
    const [score] = await stack.rows(`SELECT avg(abs(forecast / truth - 1)) AS error, count(*)::int AS steps,
        avg((y BETWEEN lower_bound AND upper_bound)::int)::float8 AS coverage
      FROM TABLE(m!FORECAST(FORECASTING_PERIODS => 6)) JOIN catalogue USING (ts) WHERE series = ${key} AND store = 5`);
    return score;
  }

  test("a new store's products get the seasons, busy months and growth that they have elsewhere", async () => {
    const blind = await scoreWith('md5(k)');
    for (const key of ['[store, product]', "format('store-%s item_%s', store, product)"]) {
      const { error, coverage, steps } = await scoreWith(key);
      assert.equal(steps, 6 * PRODUCTS);
      assert.ok(error < 0.6 * blind.error && coverage > 0.85, `${error} against ${blind.error}, covering ${coverage}`);
    }
  });

  test('two old stores of three products are enough', async () => {
    const kept = 'store > 2 AND product <= 3';
    const [told, blind] = [await scoreWith('k', kept), await scoreWith('md5(k)', kept)];
    assert.ok(told.error < 0.8 * blind.error, `${told.error} against ${blind.error}`);
  });

  test('words that say nothing do no harm', async () => {
    const idle = "concat_ws('/', abs(hashtext(k)) % 4, abs(hashtext(k || k)) % 15, md5(k))";
    const [told, blind] = [await scoreWith(idle), await scoreWith('md5(k)')];
    assert.ok(told.error < 1.05 * blind.error, `${told.error} against ${blind.error}`);
  });

  test('a young exact line stays exact, whatever its kin do', async () => {
    const line = "SELECT '6/1', date '2019-01-01' + i * interval '1 month', 10 * i FROM generate_series(47, 59) i";
    await model.train(`SELECT k, ts, y FROM catalogue WHERE is_known UNION ALL ${line}`, ALWAYS);
    const rows = await stack.rows("CALL m!FORECAST(SERIES_VALUE => '6/1', FORECASTING_PERIODS => 3)");
    assertNear(
      rows.map(({ forecast }) => forecast),
      [600, 610, 620],
      1e-6,
    );
  });
});

test("a young series' fold learns nothing from its kin's rows in its test window", async () => {
  const backtest = async (factor) => {
    await stack.client.query(`CREATE OR REPLACE FORECAST m(
      TABLE(SELECT CASE store WHEN 4 THEN 'young/' || product ELSE k END AS k, ts, y * CASE WHEN i >= 57 THEN ${factor} ELSE 1 END AS y
            FROM catalogue WHERE is_known AND (store < 4 OR store = 4 AND i >= 42)),
      'k', 'ts', 'y', {'method': 'fast', 'evaluation_config': {'n_splits': 1, 'test_size': 3}})`);
    const rows = await stack.rows("SELECT forecast FROM TABLE(m!SHOW_BACKTEST()) WHERE series LIKE 'young/%'");
    return rows.map(({ forecast }) => Math.log(forecast));
  };
  const before = await backtest('1');
  assert.equal(before.length, 3 * PRODUCTS);
  assertNear(await backtest('1 + product % 4'), before, 1e-3);
});
