import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { assertFails, assertNear, daily, futureRows, noise, range, underBothMethods } from './messy-fixtures.js';

const stack = useStack({ setup: "CREATE TYPE offer AS ENUM ('none', 'sale')" });
const IS_SALE = `(${noise('-i - 1')} > 0.3)`;
const SALES = `100 + 50 * ${IS_SALE}::int + 2 * ${noise('i')}`;
const BY_SERIES = ", SERIES_COLNAME => 'k'";

function shops(keys, count, columns, from) {
  return `SELECT k, r.* FROM unnest(${keys}) k, (${daily(count, columns, from)}) r`;
}

underBothMethods(stack, (model) => {
  /** `feature` turns a boolean expression into the feature's value. */
  const assertLearnsSale = async (feature) => {
    await model.train(daily(200, `${SALES} AS y, ${feature(IS_SALE)} AS f`));
    const values = await model.values(futureRows(daily(7, `${feature('(i IN (202, 205))')} AS f`, 200)));
    assertNear(values, [100, 100, 150, 100, 100, 150, 100], 5);
  };

  test('a promotion adds its 50 on its own days, and ranks high', async () => {
    await assertLearnsSale((isSale) => `${isSale}::int`);
    const ranks = await model.rows('CALL m!EXPLAIN_FEATURE_IMPORTANCE()');
    const { rank, feature_type } = ranks.find((row) => row.feature_name === 'f');
    assert.ok(rank <= 3 && feature_type === 'user_provided', JSON.stringify(ranks.slice(0, 5)));
  });

  test('text that is nearly or wholly NULL drops no row', async () => {
    await assertLearnsSale((isSale) => `CASE WHEN ${isSale} THEN 'sale' END`);
    await model.train(daily(60, 'i AS y, NULL::text AS f'));
    assertNear(await model.values(futureRows(daily(2, 'NULL::text AS f', 60))), [60, 61], 1e-6);
    assert.equal((await model.summary()).row_count, 60);
  });

  test('boolean, enum, uuid and char(n) are categories', async () => {
    await assertLearnsSale((isSale) => isSale);
    await assertLearnsSale((isSale) => `(CASE WHEN ${isSale} THEN 'sale' ELSE 'none' END)::offer`);
    await assertLearnsSale((isSale) => `md5(${isSale}::text)::uuid`);
    await assertLearnsSale((isSale) => `${isSale}::text::char(8)`);
  });

  test('10,000 categories stay one feature', async () => {
    await model.train(daily(12_000, `100 + ${noise('i')} AS y, 'c' || i % 10000 AS f`), { evaluate: false });
    assertNear(await model.values(futureRows(daily(3, "'c' || i % 10000 AS f", 12_000))), [100, 100, 100], 1);
    const ranks = await model.rows('CALL m!EXPLAIN_FEATURE_IMPORTANCE()');
    assert.equal(ranks.filter((row) => row.feature_type === 'user_provided').length, 1);
  });

  test('categories first seen in the future are all alike unknown', async () => {
    await model.train(daily(200, `${SALES} AS y, ${IS_SALE}::text AS f`));
    const unseen = (name) => model.values(futureRows(daily(3, `text '${name}' AS f`, 200)));
    assert.deepEqual(await unseen('new'), await unseen('newer'));
    assertNear(await unseen('new'), [125, 125, 125], 30);
  });

  test('a feature of a meaningless type is named', async () => {
    for (const value of ["'{}'::json", "'{}'::jsonb", "'a'::bytea", "date '2020-01-01'"]) {
      await assertFails(model.train(daily(20, `i AS y, ${value} AS extra`)), /extra/, /leave .*out/i);
    }
  });

  test('features are combined per step by their own methods', async () => {
    const halves = (count, columns, from) => `SELECT ts + h * interval '12 hours' AS ts, ${columns}
      FROM (${daily(count, 'i', from)}) d, generate_series(0, 1) h`;
    const config = { frequency: '1 day', aggregation_target: 'SUM', aggregation_column: { f: 'LAST' } };
    await model.train(halves(200, `(${SALES}) / 2 AS y, h * ${IS_SALE}::int AS f`), config);
    assertNear(await model.values(futureRows(halves(2, '(i - 200 = h)::int AS f', 200))), [100, 150], 5);
  });

  test('future rows: missing, for some series, and for an unknown one', async () => {
    await model.train(shops("ARRAY['north', 'south']", 30, 'i AS y, i % 2 AS f'), { series: 'k' });
    const future = (keys) => shops(`ARRAY[${keys}]`, 5, 'i % 2 AS f', 30);
    const seriesOf = async (list) => [...new Set((await model.forecast(list)).map((row) => row.series))];

    const gappy = `${future("'north', 'south'")} WHERE k = 'north' OR ts NOT IN ('2024-02-02', '2024-02-03')`;
    await assertFails(model.forecast(futureRows(gappy, BY_SERIES)), /south/, /2024-02-02/);
    assert.deepEqual(await seriesOf(futureRows(future("'south'"), BY_SERIES)), ['south']);
    await assertFails(model.forecast(futureRows(future("'south', 'west'"), BY_SERIES)), /west/);
    const skipping = `${BY_SERIES}, CONFIG_OBJECT => {'on_error': 'skip'}`;
    assert.deepEqual(await seriesOf(futureRows(future("'south', 'west'"), skipping)), ['south']);
  });

  test('one series of a single row among thousands', async () => {
    const query = `${shops('ARRAY(SELECT generate_series(1, 2000))', 5, 'i AS y')} WHERE k <> 1234 OR y = 0`;
    await assertFails(model.train(query, { series: 'k' }), /1234/, /one observation/);
    await model.train(query, { series: 'k', on_error: 'skip' });
    assert.equal((await model.forecast(1)).length, 1999);
    const logged = await model.rows('SELECT * FROM TABLE(m!SHOW_TRAINING_LOGS()) WHERE logs IS NOT NULL');
    assert.deepEqual(
      logged.map((row) => row.series),
      [1234],
    );
    assert.match(logged[0].logs.Errors[0], /one observation/);
  });

  test('awkward series keys come back unchanged', async () => {
    const texts = [null, '', 'NULL', ' ', "it's", '"q"', 'a,b', '{x}', 'back\\slash', '$$', '🧦', 'line\nbreak'];
    for (const [type, keys] of [
      ['text', texts],
      ['bigint', ['9007199254740992', '9007199254740993', null]],
    ]) {
      await model.rows('DROP TABLE IF EXISTS keys');
      await model.rows(`CREATE TABLE keys AS SELECT * FROM unnest($1::${type}[]) WITH ORDINALITY u (k, n)`, [keys]);
      await model.train(`SELECT k, ts, n AS y FROM keys, (${daily(3, 'i')}) d`, { series: 'k' });
      const rows = (await model.forecast(1)).sort((a, b) => a.forecast - b.forecast);
      assert.deepEqual(
        rows.map((row) => row.series),
        keys,
      );
    }
  });

  test('awkward column names', async () => {
    const query = (
      count,
      from,
    ) => `SELECT ts AS "Order Date", i AS "NET_$", 'a'::text AS größe, i % 2 AS "order", 1 AS ts
      FROM (${daily(count, 'i', from)}) d`;
    await model.train(query(20), { series: 'größe', timestamp: 'Order Date', target: 'net_$' });
    const rows = await model.forecast(
      `INPUT_DATA => TABLE(${query(2, 20)}), TIMESTAMP_COLNAME => 'Order Date', SERIES_COLNAME => 'größe'`,
    );
    assert.deepEqual(
      rows.map(({ series, ts }) => [series, ts]),
      [
        ['a', '2024-01-21'],
        ['a', '2024-01-22'],
      ],
    );
  });

  test('session settings change nothing', async () => {
    const query = shops("ARRAY['caf' || chr(233), 'a' || chr(92) || 'b']", 40, `i / 3.0 + ${noise('i')} AS y`);
    const run = async () => {
      await model.train(query, { series: 'k' });
      await model.rows('DROP TABLE IF EXISTS result; CREATE TABLE result AS SELECT * FROM TABLE(m!FORECAST(5))');
      return (await stack.direct.query('SELECT * FROM result ORDER BY 1, 2')).rows;
    };
    const expected = await run();
    assert.deepEqual(expected.map((row) => row.series).sort(), [...range(5, () => 'a\\b'), ...range(5, () => 'café')]);
    const settings = [
      "client_encoding = 'LATIN1'",
      "DateStyle = 'SQL, DMY'",
      'extra_float_digits = -10',
      'standard_conforming_strings = off',
    ];
    for (const setting of settings) assert.deepEqual(await model.under(`SET ${setting}`, run), expected, setting);
  });

  test('no rows is an error that leaves no model', async () => {
    await model.rows('DROP FORECAST IF EXISTS m');
    await assertFails(model.train(daily(0, 'i AS y')), /no rows/);
    assert.deepEqual(await model.rows('SHOW FORECAST'), []);
  });
});
