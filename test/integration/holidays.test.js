import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatDate } from '../../dist/engine/calendar/civil.js';
import { decodeSeriesModel } from '../../dist/engine/model/series-model.js';
import { decodeHeader, decodeSeries } from '../../dist/storage/models/format.js';
import { useStack } from '../support/index.js';
import { assertFails, noise } from './messy-fixtures.js';

const stack = useStack();

const SHOPS = `SELECT shop, date '2023-01-01' + i AS day, 100 + i % 7 AS y FROM generate_series(1, 3) shop, generate_series(0, 59) i`;

async function withNotices(sql, values) {
  const notices = [];
  const collect = ({ severity, message }) => notices.push(`${severity}: ${message}`);
  stack.client.on('notice', collect);
  await stack.rows(sql, values).finally(() => stack.client.off('notice', collect));
  return notices.join('\n');
}

function create(config, { input = SHOPS, custom, values } = {}) {
  const holidays = custom ? `, CUSTOM_HOLIDAYS => TABLE(${custom})` : '';
  const sql = `CREATE OR REPLACE FORECAST m(TABLE(${input}), 'shop', 'day', 'y', {'evaluate': false ${config && `, ${config}`}}${holidays})`;
  return withNotices(sql, values);
}

/** Each trained series' holidays, as the stored model hands them to the forecaster. */
async function stored() {
  const [first, ...rest] = await stack.rows('SELECT * FROM "m!forecast" ORDER BY ordinal');
  const { id, spec } = decodeHeader(first.data, 'm');
  assert.deepEqual(spec.features, []);
  return rest.map(({ ordinal, series, data }) => {
    const { value } = decodeSeries(id, ordinal, series, data).outcome;
    const holidays = value ? decodeSeriesModel(spec, value).calendar.holidays : [];
    return Object.fromEntries(holidays.map(({ name, days }) => [name, [...days].map(formatDate)]));
  });
}

const withRegion = (sql) => ({ input: `SELECT *, ${sql} AS region FROM (${SHOPS}) s` });

test('a region is stored once, with twenty years to come, and a forecast past them warns', async () => {
  assert.doesNotMatch(await create("'holiday_region': 'US'"), /holiday/);
  const [{ 'Thanksgiving Day': days }] = await stored();
  assert.deepEqual([days[0], days.at(-1)], ['2022-11-24', '2043-11-26']);
  const [{ data }] = await stack.rows('SELECT data FROM "m!forecast" WHERE ordinal = 0');
  assert.ok(data.length < 5000);
  assert.doesNotMatch(await withNotices('CALL m!FORECAST(1, 7000)'), /holiday/);
  assert.match(await withNotices('CALL m!FORECAST(1, 8000)'), /WARNING: 390 steps are past the holiday dates/);
});

test('a list of regions is their union, however it is written', async () => {
  const lists = [
    ["['US', 'GB-WLS']"],
    ["ARRAY['us', 'gb-wls']"],
    ["'US, GB-WLS'"],
    ['$1', [['US', 'GB-WLS']]],
    ['$1', ['["US","GB-WLS"]']],
  ];
  for (const [list, values] of lists) {
    await create(`'holiday_region': ${list}`, { values });
    const [holidays] = await stored();
    assert.ok(holidays['Boxing Day'] && holidays['Thanksgiving Day'], list);
  }
});

test("a column names each series' region, and holiday_region is for those with none", async () => {
  const input = withRegion("(ARRAY['de-by', 'US', NULL])[shop]");
  assert.match(await create("'holiday_region_colname': 'region'", input), /names no holiday region for 1 series/);
  const [bavaria, us, none] = await stored();
  assert.ok(bavaria['Corpus Christi'] && !bavaria['Thanksgiving Day'] && us['Thanksgiving Day']);
  assert.deepEqual(none, {});
  await create("'holiday_region_colname': 'region', 'holiday_region': 'FR'", input);
  assert.deepEqual(
    (await stored()).map((holidays) => 'Bastille Day' in holidays),
    [false, false, true],
  );
  assert.equal((await stack.rows('CALL m!FORECAST(2)')).length, 6);
});

test('custom holidays apply to all series or to one, and join a holiday of the same name', async () => {
  const custom = `VALUES ('Sale', date '2023-02-01', NULL::text), ('Sale', '2023-05-01', NULL), ('Sale', '2023-05-01', NULL),
    ('Sale', '2023-02-02', '02'), ('Fair''s day', '2023-01-20', '3'), ('Lost', '2023-01-20', '9')`;
  const notices = await create('', { custom: `SELECT * FROM (${custom}) AS h (name, day, series)` });
  assert.match(notices, /WARNING: CUSTOM_HOLIDAYS names 1 series that the input lacks, such as series "9"/);
  const Sale = ['2023-02-01', '2023-05-01'];
  assert.deepEqual(await stored(), [
    { Sale },
    { Sale: [Sale[0], '2023-02-02', Sale[1]] },
    { Sale, "Fair's day": ['2023-01-20'] },
  ]);
  assert.doesNotMatch(await withNotices('CALL m!FORECAST(1, 90)'), /holiday/);
  assert.match(await withNotices('CALL m!FORECAST(1, 200)'), /WARNING: \d+ steps are past the holiday dates/);
});

test('a custom day is a local date, from a bind parameter or from text too', async () => {
  await stack.rows("SET TimeZone = 'Asia/Tokyo'");
  for (const day of ["timestamptz '2023-01-31 20:00+00'", "'2023-02-01'::text"]) {
    await create('', { custom: `SELECT $1::text AS name, ${day} AS day`, values: ['Sale'] });
    assert.deepEqual((await stored())[0], { Sale: ['2023-02-01'] });
  }
  await stack.rows('RESET TimeZone');
});

test('holidays that can do nothing are pointed out', async () => {
  const input =
    "SELECT 1 AS shop, date '2020-01-01' + i * interval '3 months' AS day, i AS y FROM generate_series(0, 19) i";
  assert.match(await create("'holiday_region': 'US'", { input }), /NOTICE: .* without holidays, which apply only/);
  assert.deepEqual(await stored(), [{}]);
  const custom = "SELECT 'a' AS name, current_date AS day, 1 AS store WHERE false";
  assert.match(await create('', { custom }), /and so not "store"\nWARNING: CUSTOM_HOLIDAYS has no rows/);
});

test('a custom holiday that the history never saw gets a warning, unless a region brings its past', async () => {
  const custom = `SELECT * FROM (VALUES ('Sale', date '2023-02-01'), ('Sale', '2023-05-01'), ('Launch', '2023-04-01'),
    ('Valentine''s Day', '2024-02-13')) AS h (name, day)`;
  assert.match(await create('', { custom }), /WARNING: in CUSTOM_HOLIDAYS, "Launch" and 1 more have no day within/);
  assert.match(await create("'holiday_region': 'US'", { custom }), /"Launch" has no day within the history/);
  assert.doesNotMatch(await create('', { custom: `${custom} WHERE name = 'Sale'` }), /no day within/);
});

test('a bad region or holiday table names its cause, and the old model stays', async () => {
  await create("'holiday_region': 'FR'");
  await assertFails(create("'holiday_region': ['US', 'UK']"), /unknown holiday region "UK"; did you mean "GB"/);
  await assertFails(create("'holiday_region': 7"), /"holiday_region" must be/);
  const byColumn = (sql, more = '') => create(`'holiday_region_colname': 'region'${more}`, withRegion(sql));
  await assertFails(byColumn("CASE shop WHEN 2 THEN 'Germany' ELSE 'US' END"), /series "2": .*did you mean "DE"/);
  await assertFails(byColumn("CASE WHEN day > '2023-02-01' THEN 'CA' ELSE 'US' END"), /more than one .*"CA" and "US"/);
  await assertFails(byColumn("repeat('US, ', 64) || 'XX'"), /unknown holiday region "XX"/);
  await assertFails(byColumn("repeat(' ', 2000) || 'US'"), /over 2000 bytes/);
  await assert.rejects(create("'holiday_region_colname': 'land'"), /no column "land" \(holiday_region_colname\)/);
  const tables = {
    "SELECT 'a' AS name, current_date AS date": /no column "day" \(CUSTOM_HOLIDAYS\)/,
    "SELECT 'a' AS name, 5 AS day": /CUSTOM_HOLIDAYS: column "day" has type integer/,
    "SELECT 'a' AS name, NULL::date AS day": /CUSTOM_HOLIDAYS: a row has no day/,
    "SELECT 'a' AS name, 'infinity'::date AS day": /CUSTOM_HOLIDAYS: .*infinit/i,
    "SELECT 'a' AS name, 'soon' AS day": /CUSTOM_HOLIDAYS: .*soon/,
    "SELECT ' ' AS name, date '2023-01-05' AS day": /CUSTOM_HOLIDAYS: the row for 2023-01-05 has no name/,
    "SELECT repeat('x', 999) AS name, current_date AS day": /longer than 200 bytes/,
    'SELECT i AS name, current_date AS day FROM generate_series(1, 501) i': /501 different holidays/,
  };
  for (const [custom, message] of Object.entries(tables)) await assert.rejects(create('', { custom }), message);
  assert.ok((await stored())[0]['Bastille Day']);
  assert.match(await byColumn("CASE shop WHEN 2 THEN 'XX' ELSE 'US' END", ", 'on_error': 'skip'"), /skipped 1 of 3/);
});

test("a holiday's effect reaches the forecast, and the evaluation", async () => {
  const custom = "SELECT 'Sale' AS name, date '2023-01-10' + n * n * 3 + 20 * n AS day FROM generate_series(0, 8) n";
  const input = `SELECT 1 AS shop, day, 100 + ${noise('i')} + CASE WHEN day IN (SELECT day FROM (${custom}) h) THEN 80 ELSE 0 END AS y
    FROM generate_series(0, 309) i, LATERAL (SELECT date '2023-01-01' + i AS day) d`;
  await stack.rows(
    `CREATE OR REPLACE FORECAST m(TABLE(${input}), 'shop', 'day', 'y', CUSTOM_HOLIDAYS => TABLE(${custom}))`,
  );
  const peaks = (call) => stack.rows(`SELECT ts::text FROM TABLE(m!${call}) WHERE forecast > 160`);
  assert.deepEqual(await peaks('FORECAST(56)'), [{ ts: '2023-12-28' }]);
  assert.deepEqual(await peaks('SHOW_BACKTEST()'), [{ ts: '2023-10-24' }]);
});
