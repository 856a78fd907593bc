import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatDate } from '../../../dist/engine/calendar/civil.js';
import { regionHolidays } from '../../../dist/engine/calendar/holidays/regions.js';

async function byName(...args) {
  const holidays = await regionHolidays(...args);
  return Object.fromEntries(
    holidays.map(({ name, isDayOff, days }) => [name, [isDayOff, ...[...days].map(formatDate)]]),
  );
}

test('a region has its days off, its marked days, and its substitute days apart', async () => {
  const us = await byName(['us'], 2021, 2022);
  assert.deepEqual(us['Thanksgiving Day'], [true, '2021-11-25', '2022-11-24']);
  assert.deepEqual(us["Valentine's Day"], [false, '2021-02-14', '2022-02-14']);
  assert.deepEqual(us['Independence Day'], [true, '2021-07-04', '2022-07-04']);
  assert.deepEqual(us['Independence Day (substitute day)'], [true, '2021-07-05']);
});

test('a holiday of several days has them all, on any calendar', async () => {
  const [china, emirates] = [await byName(['CN'], 2024, 2024), await byName(['AE'], 2024, 2024)];
  assert.ok(china['Spring Festival'].includes('2024-02-10') && china['Spring Festival'].length > 3);
  assert.deepEqual(emirates['End of Ramadan (Eid al-Fitr)'], [true, '2024-04-10', '2024-04-11', '2024-04-12']);
});

test('a subdivision adds its own, and a union has each name once, whatever the order', async () => {
  assert.equal((await byName(['DE-BY'], 2024, 2024))['Corpus Christi'][0], true);
  assert.notEqual((await byName(['DE'], 2024, 2024))['Corpus Christi']?.[0], true);
  const union = await regionHolidays(['US', 'GB-WLS'], 2024, 2024);
  assert.deepEqual(union, await regionHolidays(['gb_wls', 'US', 'US'], 2024, 2024));
  assert.deepEqual(
    union.filter(({ name }) => name === 'Christmas Day').map(({ days }) => days.length),
    [1],
  );
});

test('an unknown region shows the nearest', async () => {
  const meant = {
    UK: 'GB',
    USA: 'US',
    Germany: 'DE',
    'UK-WLS': 'GB-WLS',
    'GB-WAL': 'GB(-WLS)?',
    'US-Texas': 'US-TX',
    'DE-BYY': 'DE-BY',
  };
  for (const [typed, code] of Object.entries(meant)) {
    const message = new RegExp(`^unknown holiday region "${typed}"; did you mean "${code}"`);
    await assert.rejects(regionHolidays([typed], 2024, 2024), { code: '22023', message });
  }
  for (const typed of ['', '-', 'XX', '__proto__', 'US-CA-X-Y']) {
    await assert.rejects(regionHolidays([typed], 2024, 2024), { code: '22023' });
  }
});
