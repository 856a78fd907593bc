import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { renderPage } from '../../../dist/cli/chart/page.js';
import { parseTime, toChartData } from '../../../dist/cli/chart/rows.js';

const [DATE, TEXT] = [1082, 25];

function chartOf(names, rows, timeType = DATE) {
  const fields = names.map((name) => ({ name, dataTypeID: name.toLowerCase() === 'ts' ? timeType : TEXT }));
  return toChartData({ fields, rows }, 'UTC');
}

test('times in the ISO style become the instants that they name', () => {
  const cases = [
    ['2024-02-29', '2024-02-29T00:00:00Z'],
    ['2024-02-29 13:14:15.5', '2024-02-29T13:14:15.500Z'],
    ['2024-02-29 00:00:00+05:30', '2024-02-28T18:30:00Z'],
    ['1890-01-01 00:00:00-04:56:02', '1890-01-01T04:56:02Z'],
    ['0044-03-15', '0044-03-15T00:00:00Z'],
    ['0044-03-15 BC', '-000043-03-15T00:00:00Z'],
  ];
  for (const [text, instant] of cases) assert.equal(parseTime(text), Date.parse(instant) / 1000, text);
});

test('rows are grouped, sorted and merged, and what cannot be drawn is a gap or is counted', () => {
  const { data, skippedRows } = chartOf(
    ['SERIES', 'ts', 'actual', 'forecast'],
    [
      ['s10', '1970-01-02', '2', null],
      ['s10', '1970-01-01', 'NaN', null],
      ['s10', '1970-01-02', null, '2.5e1'],
      ['s9', '1970-01-01', '0', null],
      ['s9', 'infinity', '1', null],
      [null, '1970-01-01', '7', null],
      ['s9', null, '1', null],
    ],
  );
  assert.equal(skippedRows, 2);
  assert.deepEqual(
    data.series.map(({ name, ts, actual, forecast }) => [name, ts, actual, forecast]),
    [
      ['(NULL)', [0], [7], [null]],
      ['s9', [0], [0], [null]],
      ['s10', [0, 86400], [null, 2], [null, 25]],
    ],
  );
});

test('a result of the wrong shape says what to change', () => {
  const row = ['2024-01-01', '1'];
  assert.throws(() => chartOf(['ts', 'actuals'], [row]), /unexpected column "actuals": rename it \(AS actual\?\)/);
  assert.throws(() => chartOf(['actual'], [['1']]), /no column "ts"/);
  assert.throws(() => chartOf(['ts', 'lower_bound'], [row]), /neither "actual" nor "forecast"/);
  assert.throws(() => chartOf(['ts', 'ts'], [row]), /"ts" twice/);
  assert.throws(() => chartOf(['ts', 'actual'], [row], TEXT), /must be a date, timestamp or timestamptz/);
  assert.throws(() => chartOf(['ts', 'actual'], [['2024-01-01', '$1.00']]), /"actual" must hold numbers/);
  assert.throws(() => chartOf(['ts', 'actual'], [row, row]), /two rows give "actual" at 2024-01-01; add a "series"/);
  assert.throws(() => chartOf(['ts', 'actual'], []), /no rows/);
});

test('no name or title adds markup to the page', () => {
  const pageFor = (name) => renderPage(chartOf(['series', 'ts', 'actual'], [[name, '2024-01-01', '1']]).data, name);
  const tagCount = (page) => page.split('<').length;
  const expected = tagCount(pageFor('plain'));
  const names = fc.string({ unit: fc.constantFrom('</script>', '<!--', '<b>', '"', '\\', '$&', '&', '\u2028', 'é') });
  const property = fc.property(names, (name) => {
    const page = pageFor(name);
    assert.equal(tagCount(page), expected);
    assert.equal(JSON.parse(/type="application\/json">([^<]*)</.exec(page)[1]).series[0].name, name);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
