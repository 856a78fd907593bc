// What series learn from each other, and that it does them no harm.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CHAIN, CHAIN_FUTURE } from '../support/chain.js';
import { useStack } from '../support/index.js';
import { assertFails, assertNear, noise, range, underBothMethods } from './messy-fixtures.js';

const WEEK = '(ARRAY[0.7, 0.8, 0.9, 1, 1.2, 1.6, 0.8])[i % 7 + 1]';
const WEEK_SHAPE = [0.7, 0.8, 0.9, 1, 1.2, 1.6, 0.8];
/** Days `from` to `to` of a series, from Monday 2024-01-01. */
const days = (key, y, from = 0, to = 139) =>
  `SELECT '${key}' AS k, date '2024-01-01' + i AS ts, (${y})::float8 AS y FROM generate_series(${from}, ${to}) i`;
const STORES = `SELECT s::text AS k, date '2024-01-01' + i AS ts, 100 * s * ${WEEK} * (1 + 0.1 * ${noise('1000 * s + i')}) AS y
  FROM generate_series(1, 6) s, generate_series(0, 139) i`;
const withStores = (...others) => [STORES, ...others].join(' UNION ALL ');

/** Twelve series with nothing in common, each with 8 steps to come. */
const UNRELATED = `CREATE TABLE unrelated AS
  SELECT s::text AS k, timestamp '2015-01-01' + i * step AS ts, i >= length AS is_future, truth,
    truth + scale * spread * ${noise('7000 * s + i')} AS y
  FROM generate_series(0, 11) s,
    LATERAL (SELECT (ARRAY['1 day', '1 month', '1 hour']::interval[])[s % 3 + 1] AS step, (ARRAY[7, 12, 24])[s % 3 + 1] AS season,
      (ARRAY[150, 60, 200])[s % 3 + 1] - 11 * (s / 3) AS length, 10.0 ^ (s % 5 - 1) AS scale, 0.1 + 0.05 * (s % 4) AS spread) own,
    generate_series(0, length + 7) i,
    LATERAL (SELECT scale * (1 + ${noise('s')} * i / length + 0.6 * (s % 4 > 0)::int * ${noise('100 * s + i % season')}) AS truth) known`;

const stack = useStack({ flags: ['--threads', 2], setup: `${CHAIN}; ${UNRELATED}` });
const { rows } = stack;
const BY_KEY = { series: 'k', evaluate: false };
const NEVER = { ...BY_KEY, learn_across_series: 'never' };
const ALWAYS = { ...BY_KEY, learn_across_series: 'always' };

const forecastOf = (key, periods = 14) =>
  rows(
    `SELECT forecast, lower_bound, upper_bound FROM TABLE(m!FORECAST(SERIES_VALUE => '${key}', FORECASTING_PERIODS => ${periods}))`,
  );
const valuesOf = async (key, periods) => (await forecastOf(key, periods)).map(({ forecast }) => forecast);
const membersOf = async (key) =>
  (await rows(`SELECT members FROM TABLE(m!SHOW_SERIES()) WHERE series = $1`, [key]))[0].members;
const week = (size) => range(14, (day) => size * WEEK_SHAPE[day % 7]);

underBothMethods(stack, (model) => {
  test("a young store gets its siblings' week, promotions, holidays and closed days, and its parts add up", async () => {
    await model.train('SELECT * FROM chain', { ...BY_KEY, holiday_region: 'US' });
    const ahead = await rows(`SELECT ts::date::text AS day, promo, truth::float8, forecast, upper_bound
      FROM TABLE(m!FORECAST(${CHAIN_FUTURE})) JOIN chain_truth USING (ts) WHERE series = k AND k = 'new'`);
    assert.equal(ahead.length, 72);
    assert.ok(ahead.filter(({ promo }) => promo).length >= 5);
    const wrong = ahead.filter(({ truth, forecast }) => Math.abs(forecast - truth) > Math.max(0.12 * truth, 1));
    assert.deepEqual(wrong, []);

    const members = await membersOf('new');
    assert.ok(members.siblings > 0.5, JSON.stringify(members));
    assertNear([Object.values(members).reduce((sum, weight) => sum + weight)], [1], 1e-9);
    const [{ steps, gap }] = await rows(`SELECT count(*)::int AS steps, max(abs(total - forecast)) AS gap
      FROM (SELECT series, ts, sum(contribution) AS total FROM TABLE(m!EXPLAIN_FORECAST(${CHAIN_FUTURE})) GROUP BY 1, 2) parts
      JOIN TABLE(m!FORECAST(${CHAIN_FUTURE})) USING (series, ts)`);
    assert.equal(steps, 7 * 72);
    assert.ok(gap < 1e-6, `${gap}`);
  });

  test('a series unlike the rest keeps its own forecast, and exact ones stay exact', async () => {
    const contrary = days('contrary', `50 * (2.2 - ${WEEK}) * (1 + 0.1 * ${noise('i')})`);
    const flat = days('flat', `80 * (1 + 0.1 * ${noise('-i')})`);
    const exact = { line: '5 + 2 * i', pattern: `10 * ${WEEK}`, rising: `i + 10 * ${WEEK}`, constant: '7' };
    const young = [days('young line', '5 + 2 * i', 120), days('young constant', '7', 120)];
    await model.train(
      withStores(contrary, flat, ...young, ...Object.entries(exact).map(([key, y]) => days(key, y))),
      BY_KEY,
    );
    assertNear(
      await valuesOf('contrary'),
      week(50).map((value) => 110 - value),
      2.5,
    );
    assertNear(await valuesOf('flat'), Array(14).fill(80), 2.5);
    for (const key of ['contrary', 'flat']) assert.ok(((await membersOf(key)).siblings ?? 0) < 0.2, key);
    const line = range(14, (day) => 285 + 2 * day);
    const rising = week(10).map((value, day) => 140 + day + value);
    const sevens = Array(14).fill(7);
    const expected = {
      line,
      pattern: week(10),
      rising,
      constant: sevens,
      'young line': line,
      'young constant': sevens,
    };
    for (const [key, values] of Object.entries(expected)) assertNear(await valuesOf(key), values, 1e-6);
  });

  test('unrelated series are no worse for being trained together', async () => {
    const errors = [];
    for (const config of [BY_KEY, NEVER]) {
      await model.train('SELECT k, ts, y FROM unrelated WHERE NOT is_future', config);
      const [{ error, steps }] = await rows(`SELECT avg(abs(forecast / truth - 1)) AS error, count(*)::int AS steps
        FROM TABLE(m!FORECAST(FORECASTING_PERIODS => 8)) JOIN unrelated USING (ts) WHERE series = k`);
      assert.equal(steps, 96);
      errors.push(error);
    }
    assert.ok(errors[0] <= 1.05 * errors[1], `${errors}`);
  });

  test('under never, a series gets the forecast that it would get alone', async () => {
    const young = days('young', `50 * ${WEEK} * (1 + 0.1 * ${noise('i')})`, 125);
    await model.train(withStores(young), NEVER);
    const among = [await forecastOf('young'), await forecastOf('3')];
    assert.equal((await membersOf('young')).siblings, undefined);
    for (const [place, key] of ['young', '3'].entries()) {
      await model.train(`SELECT * FROM (${withStores(young)}) s WHERE k = '${key}'`, BY_KEY);
      assert.deepEqual(await forecastOf(key), among[place]);
    }
  });

  test('a series of under 12 rows repeats its last value with a notice, and follows its siblings under always', async () => {
    const short = days('short', `50 * ${WEEK}`, 136);
    assert.match(
      await model.train(withStores(short), BY_KEY),
      /^NOTICE: 1 forecast repeats the last value .* set 'learn_across_series': 'always', in 1 series$/,
    );
    assertNear(await valuesOf('short'), Array(14).fill(40), 1e-9);
    assert.equal(await model.train(withStores(short), NEVER), '');
    assert.equal(await model.train(`${short} UNION ALL ${days('too', 'i', 130)}`, BY_KEY), '');

    assert.equal(await model.train(withStores(short, days('one', `50 * ${WEEK}`, 139)), ALWAYS), '');
    for (const [key, tolerance] of Object.entries({ short: 4, one: 7 })) {
      assertNear(await valuesOf(key), week(50), tolerance);
      for (const row of await forecastOf(key)) assert.ok(row.upper_bound - row.lower_bound > 0.08 * row.forecast);
    }
  });

  test('one row with no sibling to follow is an error', async () => {
    const one = days('one', '5', 139);
    await assertFails(model.train(withStores(one), BY_KEY), /only one observation/);
    await assertFails(model.train(one, ALWAYS), /only one observation/);
    await assertFails(model.train(`${one} UNION ALL ${days('two', 'i', 137)}`, ALWAYS), /"one".*no sibling/);
    await assertFails(model.train(withStores(days('debt', '-5', 139)), ALWAYS), /"debt".*no sibling/);
  });

  if (model.method === 'best') return;

  for (const openDays of [5, 6]) {
    test(`a young store takes the week of siblings that have rows on ${openDays} days of it`, async () => {
      const young = [days('young', `50 * ${WEEK}`, 135), days('older', `50 * ${WEEK}`, 121)];
      const input = `SELECT * FROM (${withStores(...young)}) s WHERE extract(isodow FROM ts) <= ${openDays}`;
      const expected = week(50).filter((_, day) => day % 7 < openDays);
      await model.train(input, ALWAYS);
      assertNear(await valuesOf('young', expected.length), expected, 4);
      assert.match(await model.train(input, BY_KEY), /1 forecast repeats the last value/);
      assertNear(await valuesOf('older', expected.length), expected, 4);
      const one = days('one', '5', 137, 137);
      await assertFails(model.train(`${input} UNION ALL ${one}`, BY_KEY), /only one observation/);
    });
  }

  test('a young store learns from the living, however many series have stopped', async () => {
    const stopped = `SELECT 'stopped ' || s, date '2024-01-01' + i, 30 + 5 * ${noise('50 * s + i')}
      FROM generate_series(1, 10) s, generate_series(0, 39) i`;
    await model.train(withStores(stopped, days('young', `50 * ${WEEK}`, 136)), ALWAYS);
    assertNear(await valuesOf('young'), week(50), 4);
  });

  test('six old stores are found among 1,500 new ones', async () => {
    const fresh = `SELECT 'new ' || s, date '2024-01-01' + i, 50 * ${WEEK} FROM generate_series(1, 1500) s, generate_series(137, 139) i`;
    await model.train(withStores(fresh), ALWAYS);
    assertNear(await valuesOf('new 777'), week(50), 4);
  });

  test('a forecast with no model learns as CREATE does', async () => {
    const input = withStores(days('young', `50 * ${WEEK}`, 136));
    await model.train(input, ALWAYS);
    const direct =
      await rows(`SELECT forecast, lower_bound, upper_bound FROM TABLE(FORECAST(INPUT_DATA => TABLE(${input}),
      SERIES_COLNAME => 'k', TIMESTAMP_COLNAME => 'ts', TARGET_COLNAME => 'y', FORECASTING_PERIODS => 14,
      CONFIG_OBJECT => {'method': 'fast', 'learn_across_series': 'always'})) WHERE series = 'young' AND forecast IS NOT NULL`);
    assert.deepEqual(direct, await forecastOf('young'));
  });

  test('a series is forecast without reading the others', async () => {
    await model.train(withStores(days('young', `50 * ${WEEK}`, 136)), ALWAYS);
    const before = await forecastOf('young');
    await stack.direct.query(`UPDATE "m!forecast" SET data = '' WHERE ordinal BETWEEN 1 AND 6`);
    await assert.rejects(forecastOf('3'), { code: 'XX001' });
    assert.deepEqual(await forecastOf('young'), before);
  });
});
