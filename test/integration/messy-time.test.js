import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { assertFails, assertNear, daily, noise, range, underBothMethods } from './messy-fixtures.js';

const stack = useStack({ postgres: { settings: { timezone: 'UTC' } } });
const NEW_YORK = "SET TimeZone = 'America/New_York'";

/** `count` rows whose time is an expression of the row number `i`. */
function rowsAt(time, count, y = `100 + i + ${noise('i')}`) {
  return `SELECT ${time} AS ts, ${y} AS y FROM generate_series(0, ${count - 1}) i`;
}

const months = (start, step = '1 month') => `(date '${start}' + i * interval '${step}')::date`;

underBothMethods(stack, (model) => {
  const continues = async (query, expected, config) => {
    const notices = await model.train(query, config);
    assert.deepEqual(await model.times(expected.length), expected);
    return notices;
  };

  test('month starts with months missing', async () => {
    const query = `${rowsAt(months('2021-01-01'), 36)} WHERE i NOT IN (4, 5, 17, 34)`;
    assert.match(await continues(query, ['2024-01-01', '2024-02-01', '2024-03-01']), /NOTICE: .*4 missing steps/);
    const { seasons, ...summary } = await model.summary();
    const span = { first_ts: '2021-01-01', last_ts: '2023-12-01' };
    assert.deepEqual(summary, { frequency: '1 month', ...span, row_count: 32, filled_count: 4 });
  });

  test('month ends, quarter ends and leap days', async () => {
    await continues(rowsAt(months('2021-01-31'), 25), ['2023-02-28', '2023-03-31', '2023-04-30']);
    await continues(rowsAt(months('2022-01-31'), 25), ['2024-02-29', '2024-03-31']);
    await continues(rowsAt(months('2019-03-31', '3 months'), 18), ['2023-09-30', '2023-12-31', '2024-03-31']);
  });

  test('the 30th of each month', () =>
    continues(rowsAt(months('2021-01-30'), 25), ['2023-02-28', '2023-03-30', '2023-04-30']));

  test('Fridays', () => continues(rowsAt("date '2024-01-05' + 7 * i", 20), ['2024-05-24', '2024-05-31']));

  test('business days with holidays missing', async () => {
    const query = `${daily(138, `100 + 10 * (i % 7) + ${noise('i')} AS y`)} WHERE i % 7 < 5 AND i NOT IN (14, 49, 88)`;
    await continues(query, ['2024-05-20', '2024-05-21']);
    assertNear(await model.values(6), [100, 110, 120, 130, 140, 100], 2);
    const { frequency, seasons } = await model.summary();
    assert.deepEqual([frequency, seasons.includes(5)], ['1 business day', true]);
  });

  test('local midnights keep the zone of the training connection', async () => {
    const query = rowsAt("timestamptz '2023-02-01' + i * interval '1 day'", 276);
    await model.under(NEW_YORK, () => model.train(query));
    assert.deepEqual(await model.times(3), [
      '2023-11-04 04:00:00+00',
      '2023-11-05 04:00:00+00',
      '2023-11-06 05:00:00+00',
    ]);
  });

  test('UTC midnights read under another zone', async () => {
    await model.under(NEW_YORK, () =>
      model.train(rowsAt("timestamptz '2023-10-01 00:00Z' + i * interval '24 hours'", 35)),
    );
    assert.deepEqual(await model.times(2), ['2023-11-05 00:00:00+00', '2023-11-06 00:00:00+00']);
  });

  test('zones given as offsets', async () => {
    for (const zone of ["INTERVAL '+05:30' HOUR TO MINUTE", "'UTC+3'", '-7', "'+02:00'"]) {
      await model.under(`SET TIME ZONE ${zone}`, async () => {
        await model.train(rowsAt("timestamptz '2023-01-01' + i * interval '1 month'", 14));
        assert.match((await model.times(1))[0], /^2024-03-01 00:00:00/, zone);
      });
    }
  });

  test('hours across clock changes, with a pattern on the local clock', () =>
    model.under(NEW_YORK, async () => {
      for (const [start, count] of [
        ['2023-02-11', 696],
        ['2023-10-08', 672],
        ['2023-02-15', 671],
      ]) {
        const time = `timestamptz '${start}' + i * interval '1 hour'`;
        await model.train(rowsAt(time, count, `10 + 90 * (extract(hour FROM ${time}) = 9)::int + ${noise('i')}`));
        const rows = await model.forecast(48);
        const instants = rows.map(({ ts }) => Date.parse(ts) / 3_600_000);
        assert.deepEqual(
          instants,
          range(48, (hour) => instants[0] + hour),
        );
        const peaks = rows.filter(({ forecast }) => forecast > 55).map(({ ts }) => ts.slice(11, 16));
        assert.deepEqual(peaks, ['09:00', '09:00'], `from ${start}`);
      }
    }));

  test('readings that jitter', async () => {
    const time = `timestamp '2024-01-01' + i * interval '5 minutes' + 4 * ${noise('i')} * interval '1 second'`;
    const notices = await continues(rowsAt(time, 288), ['2024-01-02 00:00:00', '2024-01-02 00:05:00']);
    assert.match(notices, /moved to the nearest step/);
  });

  test('a month missing from daily rows', async () => {
    const level = (day) => 100 + day / 2 + 10 * (day % 7);
    await model.train(
      `${daily(182, `100 + i / 2.0 + 10 * (i % 7) + ${noise('i')} AS y`)} WHERE i NOT BETWEEN 121 AND 151`,
    );
    assertNear(
      await model.values(14),
      range(14, (step) => level(182 + step)),
      4,
    );
    const { frequency, filled_count } = await model.summary();
    assert.deepEqual([frequency, filled_count], ['1 day', 31]);
  });

  test('a stray row dated 1970', async () => {
    const query = `${rowsAt("timestamp '2024-01-01' + i * interval '1 minute'", 120)} UNION ALL SELECT 'epoch', 1`;
    assert.match(await continues(query, ['2024-01-01 02:00:00']), /WARNING: .*stray/);
  });

  test('raw events need a frequency, and are then combined', async () => {
    const events = rowsAt(`timestamp '2024-01-01' + (i / 10 + 0.5 + ${noise('i')}) * interval '1 day'`, 300, '2');
    await assertFails(model.train(events), /frequency/, /aggregation_target/);
    await continues(events, ['2024-01-31 00:00:00'], { frequency: '1 day', aggregation_target: 'sum' });
    assertNear(await model.values(2), [20, 20], 1e-9);
  });

  test('duplicate timestamps need an aggregation', async () => {
    const twice = `${daily(20, '3 AS y')} UNION ALL ${daily(20, '5')}`;
    await assertFails(model.train(twice), /Frequency cannot be inferred when duplicate timestamps are present\./);
    for (const [config, value] of [
      [{ aggregation_numeric: 'MAX' }, 5],
      [{ frequency: 'day' }, 4],
    ]) {
      await model.train(twice, config);
      assertNear(await model.values(1), [value], 1e-9);
    }
  });

  test('steps under one second', () =>
    assertFails(model.train(rowsAt("timestamp '2024-01-01' + i * interval '100 ms'", 50)), /frequency/));

  test('rows in any order', async () => {
    const query = daily(90, `i % 7 + 5 * ${noise('i')} AS y`);
    await model.train(query);
    const expected = await model.forecast(10);
    await model.train(`${query} ORDER BY md5(i::text)`);
    assert.deepEqual(await model.forecast(10), expected);
  });

  test('series with their own starts, ends and frequencies', async () => {
    const parts = ["timestamp '2020-01-01' + i * interval '1 month'", "timestamp '2024-05-01' + i * interval '1 hour'"];
    const query = parts
      .map((time, key) => `SELECT ${key} AS k, * FROM (${rowsAt(time, 20 + key)}) r`)
      .join(' UNION ALL ');
    await model.train(query, { series: 'k' });
    assert.deepEqual(await model.times(1), ['2021-09-01 00:00:00', '2024-05-01 21:00:00']);
  });

  test('dates before 1970 and after 2262', async () => {
    await continues(rowsAt(months('1600-01-01', '1 year'), 30), ['1630-01-01']);
    await continues(rowsAt(months('0100-01-01 BC', '1 year'), 30), ['0070-01-01 BC']);
    await continues(rowsAt("timestamp '2900-01-01' + i * interval '1 second'", 30), ['2900-01-01 00:00:30']);
  });

  test('text holds ISO dates, or gets the cast to write', async () => {
    await model.train(rowsAt("to_char(date '2024-01-01' + i, 'YYYY-MM-DD')", 20));
    assert.match((await model.times(1))[0], /^2024-01-21/);
    await assertFails(model.train(rowsAt("to_char(date '2024-01-01' + i, 'MM/DD/YYYY')", 20)), /to_(date|timestamp)\(/);
    await assertFails(model.train(rowsAt('1990 + i', 20)), /(make|to)_date\(/);
  });

  test('NULL timestamps are counted and left out, and infinity is an error', async () => {
    const query = daily(20, 'i AS y');
    const notices = await continues(`${query} UNION ALL SELECT NULL, NULL FROM generate_series(1, 3)`, ['2024-01-21']);
    assert.match(notices, /WARNING: .*\b3\b/);
    await assertFails(model.train(`${query} UNION ALL SELECT 'infinity', 1`), /infinit/);
  });
});
