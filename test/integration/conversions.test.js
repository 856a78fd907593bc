import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { create, createByShop, fails, forecastsOf, noticesOf, SALES } from '../support/sales.js';

const stack = useStack({ setup: SALES });

/** The values of the SQL that the error's hint suggests for a text column. */
async function followHint(column, text) {
  const other = column === 'day' ? '1 AS units' : 'current_date AS day';
  const input = `SELECT '${text}'::text AS ${column}, ${other}`;
  const { hint } = await fails(stack.rows(create('m', { input })), '22023');
  const casts = hint.match(/\w+\((?:[^()]|\([^()]*\))*\)(::\w+| \+ "\w+"::int)?|"\w+"::\w+/g);
  const { rows } = await stack.direct
    .query({
      text: `SET TimeZone = UTC; SELECT ${casts.map((cast) => `(${cast})::text`)} FROM (${input}) i`,
      rowMode: 'array',
    })
    .then((results) => results[1]);
  return rows[0];
}

test('following the hint for a number gives the number that was meant', async () => {
  const cases = {
    '3,87': ['3.87'],
    '1.234,5': ['1234.5'],
    '1,234.5': ['1234.5'],
    '1,234': ['1234', '1.234'],
    '３８７': ['387'],
    $387: ['387'],
    'N/A': [null],
    ' ': [null],
  };
  for (const [text, meant] of Object.entries(cases)) assert.deepEqual(await followHint('units', text), meant, text);
});

test('following the hint for a time gives the time that was meant', async () => {
  const cases = {
    '18.12.24': ['2024-12-18'],
    '01/02/2024': ['2024-02-01', '2024-01-02'],
    '2026-07': ['2026-07-01'],
    '12/18/24 1:05:09 PM': ['2024-12-18 13:05:09'],
    '2024-12-18 00:00:00 CET': ['2024-12-17 23:00:00+00'],
    '18-DEC-24': ['2024-12-18'],
    45644: ['2024-12-18'],
  };
  for (const [text, meant] of Object.entries(cases)) assert.deepEqual(await followHint('day', text), meant, text);
});

const whatIf = (model, columns) =>
  stack.rows(`CALL ${model}!FORECAST(TABLE(SELECT date '2024-03-01' AS day, ${columns}), 'day')`);
const PROMOTED =
  'SELECT day, units + 50 * promo::int AS units, promo FROM north, LATERAL (SELECT hashint4(units::int) % 4 = 0 AS promo) p';

test('a boolean feature takes any spelling of true in future rows', async () => {
  await stack.rows(create('flagged', { input: PROMOTED }));
  const expected = forecastsOf(await whatIf('flagged', 'true AS promo'));
  assert.notDeepEqual(expected, forecastsOf(await whatIf('flagged', 'false AS promo')));
  for (const value of ['1', "'t'", "'TRUE'"])
    assert.deepEqual(forecastsOf(await whatIf('flagged', `${value} AS promo`)), expected);
});

test('an unknown category, and numbers held as text, get a notice', async () => {
  const messages = async (action) => (await noticesOf(stack.client, action)).map(({ message }) => message);
  const input = "SELECT *, 'concert' AS event, (units / 7)::text AS price, (units::int % 3)::text AS grade FROM north";
  assert.deepEqual(await messages(() => stack.rows(create('texts', { input }))), [
    'text column "price" holds numbers, and each is taken as a category',
  ]);
  assert.deepEqual(await messages(() => whatIf('texts', "'Concert' AS event, NULL AS price, 2 AS grade")), [
    'column "event" holds "Concert" that training never saw, taken as unknown',
  ]);
});

test('a spike that is set aside gets a notice, and counts as filled', async () => {
  const input = 'SELECT day, CASE units WHEN 130 THEN 1e6 ELSE units END AS units FROM north';
  const [notice] = await noticesOf(stack.client, () => stack.rows(create('spiked', { input })));
  assert.match(notice.message, /^1 wild value was taken for a one-off/);
  assert.equal((await stack.rows('CALL spiked!SHOW_SERIES()'))[0].filled_count, 1);
});

const messagesOf = async (sql) => (await noticesOf(stack.client, () => stack.rows(sql))).map(({ message }) => message);
const nextDay = (model) => stack.rows(`SELECT ts::text, round(forecast)::int AS units FROM ${model}!FORECAST(1)`);
const spelled = (pattern) => `SELECT to_char(day, '${pattern}') AS day, units FROM north`;

test('text dates work where only one reading fits', async () => {
  for (const pattern of ['YYYY/MM/DD', 'FMDD Mon YYYY', 'DD.MM.YYYY']) {
    await stack.rows(create('m', { input: spelled(pattern) }));
    assert.deepEqual(await nextDay('m'), [{ ts: '2024-03-01', units: 160 }], pattern);
  }
  const input = spelled('DD/MM/YYYY');
  await fails(stack.rows(create('m', { input })), '22023', /"02\/01\/2024", whose day and month could be either way/);
});

test('a date that cannot be read fails only its own series', async () => {
  const input = "SELECT shop, CASE units WHEN 130 THEN 'n/a' ELSE day::text END AS day, units FROM sales";
  await fails(stack.rows(createByShop('m', { input })), '22023', /series "north": column "day" holds "n\/a"/);
  await stack.rows(createByShop('m', { input, config: "{'on_error': 'skip'}" }));
  assert.deepEqual(await nextDay('m'), [{ ts: '2024-03-01', units: 380 }]);
});

test('columns are found despite the spaces and marks that an import leaves in their names', async () => {
  await stack.rows(create('m', { input: 'SELECT day AS "\ufeffDay ", units AS " units" FROM north' }));
  assert.deepEqual(await nextDay('m'), [{ ts: '2024-03-01', units: 160 }]);
  const input = 'SELECT day AS "day ", day AS " day", units FROM north';
  await fails(stack.rows(create('m', { input })), '42702', /more than one column "day"/);
  const unsplit = await fails(stack.rows(create('m', { input: `SELECT '1;2' AS "day;units"` })), '42703');
  assert.match(unsplit.hint, /DELIMITER/);
});

test('keys that only look alike get a warning, also when one of them then fails', async () => {
  const twins = (key, twin, when) =>
    createByShop('m', {
      input: `SELECT CASE WHEN ${when} THEN ${twin} ELSE ${key} END AS shop, day, units FROM north`,
    });
  for (const [key, twin] of [
    ["'North'", "' North '"],
    ["'North'", "'NORTH'"],
    ["'Z\u00fcrich'", "'Zu\u0308rich'"],
    ["['North', 1]", "['North ', 1]"],
    ["ARRAY['North']", "ARRAY['North ']"],
  ]) {
    const [warning] = await messagesOf(twins(key, twin, 'units > 130'));
    assert.match(warning, /^series ".+" and ".+" differ only in case, spacing or Unicode form, and are trained apart/);
  }
  const failing = () => fails(stack.rows(twins("'North'", "'North '", 'units = 159')), '22023');
  assert.match((await noticesOf(stack.client, failing))[0].message, /^series "North" and "North " differ/);
  assert.doesNotMatch((await messagesOf(twins("['a', 'bc']", "['ab', 'c']", 'units > 130'))).join(), /differ only/);
});

test('a feature that only numbers the rows gets a notice', async () => {
  const input = `SELECT row_number() OVER (ORDER BY day, shop) AS n, (units ^ 2)::int AS order_id, (units ^ 2)::int AS area,
                        extract(dow FROM day) AS weekday, * FROM sales`;
  const named = (await messagesOf(createByShop('m', { input }))).map((text) => /"(.+)" seems only to/.exec(text)?.[1]);
  assert.deepEqual(named, ['n', 'order_id']);
});
