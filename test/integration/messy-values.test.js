import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { assertFails, assertNear, daily, noise, range, underBothMethods } from './messy-fixtures.js';

const stack = useStack({ setup: 'CREATE DOMAIN quantity AS numeric(9, 2) CHECK (VALUE >= 0)' });
const WEEKLY = `100 + 10 * (i % 7) + 2 * ${noise('i')}`;
const weekFrom = (day) => range(7, (step) => 100 + 10 * ((day + step) % 7));

underBothMethods(stack, (model) => {
  const forecastOf = async (count, y, periods, config) => {
    await model.train(daily(count, `${y} AS y`), config);
    return model.values(periods);
  };
  const assertExact = async (expected) => {
    const rows = await model.forecast(expected.length);
    for (const column of ['forecast', 'lower_bound', 'upper_bound']) {
      assertNear(
        rows.map((row) => row[column]),
        expected,
        1e-6,
      );
    }
  };

  test('a straight line is continued exactly, with intervals of no width', async () => {
    for (const [count, slope] of [
      [12, 1],
      [13, -2.5],
      [40, 0.1],
      [400, 3],
    ]) {
      await model.train(daily(count, `7 + ${slope} * i AS y`));
      await assertExact(range(30, (step) => 7 + slope * (count + step)));
    }
  });

  test('a constant stays', async () => {
    for (const constant of [0, -4.25, 1e6]) {
      await model.train(daily(50, `${constant} AS y`));
      await assertExact(range(10, () => constant));
    }
  });

  test('2 to 11 observations repeat the last', async () => {
    for (const count of [2, 11])
      assertNear(
        await forecastOf(count, 'i * i', 3),
        range(3, () => (count - 1) ** 2),
        1e-9,
      );
  });

  for (const [period, step, count] of [
    [10, '1 minute', 200],
    [4, '1 day', 40],
    [13, '1 hour', 130],
  ]) {
    test(`a pattern of ${period} steps of ${step} is continued, with or without a trend`, async () => {
      for (const slope of [0, 0.5]) {
        await model.train(`SELECT timestamp '2024-01-01' + i * interval '${step}' AS ts,
          (i % ${period}) * (i % ${period}) % 11 + ${slope} * i AS y FROM generate_series(0, ${count - 1}) i`);
        const expected = range(25, (ahead) => (((count + ahead) % period) ** 2 % 11) + slope * (count + ahead));
        assertNear(await model.values(25), expected, 1e-3);
      }
    });
  }

  test('NULL and NaN before a launch are trimmed', async () => {
    const y = `CASE WHEN i < 30 THEN NULL WHEN i < 63 THEN 'NaN' ELSE ${WEEKLY} END`;
    assertNear(await forecastOf(126, y, 7), weekFrom(126), 3);
    const { first_ts, filled_count } = await model.summary();
    assert.deepEqual([first_ts, filled_count], ['2024-03-04', 0]);
  });

  test('NULLs inside are filled by the season, and never scored', async () => {
    const y = `CASE WHEN i NOT IN (20, 41, 62, 76, 77, 83, 84, 90, 91) THEN ${WEEKLY} END`;
    assertNear(await forecastOf(96, y, 7), weekFrom(96), 3);
    const [mae] = await model.rows('CALL m!SHOW_EVALUATION_METRICS()');
    assert.ok(mae.metric_value < 2, `MAE is ${mae.metric_value}`);
  });

  test('NULLs at the end are forecast', async () => {
    assertNear(await forecastOf(100, `CASE WHEN i < 70 THEN ${WEEKLY} END`, 7), weekFrom(70), 3);
    assert.deepEqual(await model.times(1), ['2024-03-11']);
  });

  test('mostly zeros are floored at 0, unless lower_bound is given', async () => {
    const y = `CASE WHEN ${noise('i')} > 0.35 THEN 1 + i % 4 ELSE 0 END`;
    await model.train(daily(200, `${y} AS y`));
    const rows = await model.forecast(14);
    assert.ok(rows.every((row) => row.lower_bound >= 0 && row.forecast < 2 && Number.isFinite(row.upper_bound)));
    await model.train(daily(200, `${y} AS y`), { lower_bound: 1, upper_bound: 1.5 });
    assert.ok((await model.forecast(14)).every((row) => row.lower_bound === 1 && row.upper_bound <= 1.5));
  });

  test('a shop that is closed on Sundays', async () => {
    const values = await forecastOf(140, `CASE WHEN i % 7 = 6 THEN 0 ELSE 100 + 20 * ${noise('i')} END`, 14);
    assertNear([values[6], values[13]], [0, 0], 2);
    assertNear(
      values.slice(0, 6),
      range(6, () => 100),
      12,
    );
  });

  for (const [where, day] of [
    ['in the middle', 60],
    ['as the last point', 119],
  ]) {
    test(`one wild spike ${where}`, async () => {
      const y = `CASE WHEN i = ${day} THEN 1e5 ELSE 100 + 10 * ${noise('i')} END`;
      assertNear(
        await forecastOf(120, y, 14),
        range(14, () => 100),
        10,
      );
    });
  }

  test('a level shift well before the end', async () => {
    const y = `CASE WHEN i < 140 THEN 100 ELSE 300 END + 10 * ${noise('i')}`;
    assertNear(
      await forecastOf(200, y, 28),
      range(28, () => 300),
      15,
    );
  });

  test('tiny, huge and offset values give the same forecast', async () => {
    const plain = await forecastOf(100, WEEKLY, 14);
    for (const unit of [1e-11, 1e13]) {
      const scaled = await forecastOf(100, `(${WEEKLY}) * ${unit}`, 14);
      assertNear(
        scaled.map((value) => value / unit),
        plain,
        0.01,
      );
    }
    const shifted = await forecastOf(100, `1e9 + ${WEEKLY}`, 14);
    assertNear(
      shifted.map((value) => value - 1e9),
      plain,
      0.5,
    );
  });

  test('targets of any numeric type, or text that holds numbers', async () => {
    for (const type of ['smallint', 'integer', 'bigint', 'numeric', 'real', 'money', 'quantity', 'text', 'varchar']) {
      assertNear(await forecastOf(20, `(100 + 2 * i)::${type}`, 2), [140, 142], 1e-6);
    }
    await assertFails(forecastOf(20, "CASE WHEN i = 5 THEN 'n/a' ELSE i::text END", 1), /n\/a/);
    await assertFails(forecastOf(20, "CASE WHEN i = 5 THEN 'Infinity' ELSE i::float8 END", 1), /Infinity/);
  });

  test('accuracy has no cliff at two years of weekly data', async () => {
    const errors = [];
    for (const count of [96, 102, 104, 106, 112]) {
      await model.train(`SELECT date '2024-01-01' + 7 * i AS ts, 100 + 30 * sin(2 * pi() * i / 52.1775) + 8 * ${noise('i')} AS y
        FROM generate_series(${-count}, -1) i`);
      const misses = (await model.values(26)).map(
        (value, week) => value - 100 - 30 * Math.sin((2 * Math.PI * week) / 52.1775),
      );
      errors.push(misses.reduce((total, miss) => total + Math.abs(miss), 0) / 26);
    }
    // Ignoring the season would miss by about 19.
    assert.ok(Math.max(...errors) < 2 * Math.min(...errors) + 2 && Math.max(...errors) < 8, errors.join(', '));
  });
});
