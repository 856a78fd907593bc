import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { create, fails, forecastsOf, noticesOf, SALES } from '../support/sales.js';

const stack = useStack({ setup: SALES });

/** The values of the SQL that the error's hint suggests for a text column. */
async function followHint(column, text) {
  const other = column === 'day' ? '1 AS units' : 'current_date AS day';
  const input = `SELECT '${text}'::text AS ${column}, ${other}`;
  const { hint } = await fails(stack.rows(create('m', { input })), '22023');
  const casts = hint.match(/\w+\((?:[^()]|\([^()]*\))*\)(::\w+)?|"\w+"::\w+/g);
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
    $387: ['387'],
    'N/A': [null],
    ' ': [null],
  };
  for (const [text, meant] of Object.entries(cases)) assert.deepEqual(await followHint('units', text), meant, text);
});

test('following the hint for a time gives the time that was meant', async () => {
  const cases = {
    '12/18/2024': ['2024-12-18'],
    '18.12.24': ['2024-12-18'],
    '01/02/2024': ['2024-02-01', '2024-01-02'],
    '2026-07': ['2026-07-01'],
    20241218: ['2024-12-18'],
    '2024/1/5 17:30': ['2024-01-05 17:30:00'],
    '12/18/2024 1:05:09 PM': ['2024-12-18 13:05:09'],
    '2024-12-18 00:00:00 UTC': ['2024-12-18 00:00:00+00'],
    'Dec 18, 2024': ['2024-12-18'],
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
