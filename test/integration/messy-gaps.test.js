import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { assertFails, assertNear, daily, futureRows, noise, range, underBothMethods } from './messy-fixtures.js';

const stack = useStack({ postgres: { settings: { timezone: 'UTC' } } });

/** Rows from 09:00 to 17:00 on the first `days` of each week, up to Sunday 2023-03-26, across New York's clock change. */
function shop(step, days) {
  return `SELECT ts, 10 * extract(hour FROM ts) + ${noise('extract(epoch FROM ts)')} AS y
    FROM generate_series(timestamptz '2023-01-30', '2023-03-27', '${step}') ts
    WHERE extract(hour FROM ts) BETWEEN 9 AND 17 AND extract(isodow FROM ts) <= ${days}`;
}

underBothMethods(stack, (model) => {
  test('a shop is forecast for its opening hours alone', () =>
    model.under("SET TimeZone = 'America/New_York'", async () => {
      assert.match(await model.train(shop('1 hour', 6)), /^NOTICE: \d+ steps .* taken as closed[^\n]*$/);
      assert.equal((await model.summary()).frequency, '1 hour (Mon-Sat 09:00-17:00)');
      assert.deepEqual((await model.times(55)).slice(-2), ['2023-04-01 17:00:00-04', '2023-04-03 09:00:00-04']);
      assertNear(
        await model.values(54),
        range(54, (step) => 90 + 10 * (step % 9)),
        2,
      );

      await model.train(shop('15 minutes', 7));
      assertNear(
        await model.values(72),
        range(72, (step) => 90 + 10 * ((step >> 2) % 9)),
        2,
      );
    }));

  test('a full calendar of future rows serves a shop that closes on Sundays', async () => {
    const promo = `(${noise('-i')} > 0.3)`;
    await model.train(
      `${daily(140, `${promo} AS promo, 100 + 50 * ${promo}::int + ${noise('i')} AS y`)} WHERE i % 7 < 6`,
    );
    const rows = await model.forecast(futureRows(daily(8, 'i = 147 AS promo', 140)));
    assert.deepEqual(rows.map(({ ts }) => ts).slice(-2), ['2024-05-25', '2024-05-27']);
    assertNear(
      rows.map(({ forecast }) => forecast),
      [...range(6, () => 100), 150],
      5,
    );
  });

  test('a given frequency keeps closed days, and warns unless they are zeros', async () => {
    const query = `${daily(70, `100 + ${noise('i')} AS y`)} WHERE i % 7 < 6`;
    assert.match(await model.train(query, { frequency: '1 day' }), /WARNING: 9 missing .* never have rows.*'SUM'/);
    assert.deepEqual(await model.times(1), ['2024-03-10']);
    assert.doesNotMatch(await model.train(query, { frequency: '1 day', aggregation_target: 'SUM' }), /WARNING/);
    assertNear(await model.values(2), [0, 100], 2);
  });

  test('sparse days get a warning that names SUM, and one gap a notice', async () => {
    const query = daily(200, 'i AS y');
    assert.match(await model.train(`${query} WHERE ${noise('i')} > -0.15`), /WARNING: .*'aggregation_target': 'SUM'/);
    assert.equal(await model.train(`${query} WHERE i <> 9`), 'NOTICE: 1 missing step was filled in');
    assert.equal(
      await model.train(`${query} WHERE i NOT BETWEEN 50 AND 119`),
      'NOTICE: 70 missing steps were filled in',
    );
  });

  test('an unfinished week is not learned from, and the forecast starts after it', async () => {
    const notices = await model.train(daily(144, '10 AS y'), { frequency: '1 week', aggregation_target: 'SUM' });
    assert.match(notices, /NOTICE: 1 unfinished last step was left out/);
    assert.deepEqual(await model.times(1), ['2024-05-27']);
    assertNear(await model.values(2), [70, 70], 1e-9);
  });

  test('a mistyped year is named', () =>
    assertFails(model.train(`${daily(300, 'i AS y')} UNION ALL SELECT '2025-10-27', 1`), /the row at 2025-10-27/));

  test('twice-monthly timestamps go on', async () => {
    const time = "timestamptz '2022-01-01' + i / 2 * interval '1 month' + i % 2 * interval '14 days'";
    await model.train(`SELECT ${time} AS ts, i AS y FROM generate_series(0, 47) i`);
    assert.deepEqual(await model.times(3), [
      '2024-01-01 00:00:00+00',
      '2024-01-15 00:00:00+00',
      '2024-02-01 00:00:00+00',
    ]);
    assertNear(await model.values(2), [48, 49], 1e-6);
  });

  test('an interval is a frequency', async () => {
    await model.rows(
      `CREATE OR REPLACE FORECAST m(TABLE(${daily(366, 'i AS y')}), 'ts', 'y',
         {'method': '${model.method}', 'frequency': interval '1 month'})`,
    );
    assert.deepEqual(await model.times(1), ['2025-01-01']);
  });
});
