import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { chooseSample, spansOf } from '../../../dist/commands/statements/sibling-sample.js';
import { RowStore } from '../../../dist/storage/input/row-store.js';

const { signal } = new AbortController();
const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);

/** `times` has a list for each series. */
async function storeOf(times, featureCount = 0) {
  const rows = new RowStore(true, 2 + featureCount);
  for (const [series, own] of times.entries()) {
    for (const time of own) {
      const at = rows.add(series);
      rows.block[at] = time;
    }
  }
  await rows.group(Uint32Array.from(times.keys()), times.length, signal);
  return rows;
}

async function sampleOf(times, part, featureCount = 0) {
  const keys = times.map((_, series) => Buffer.from(`key ${series}`));
  const input = { keys, rows: await storeOf(times, featureCount) };
  const spec = { method: 'best', features: range(featureCount), combineRows: false, panel: { lastTime: 100 } };
  return chooseSample({ input, spec, usable: [...times.keys()], spans: await spansOf(input, signal) }, part, signal);
}

test('among 100,000 series the sample is bounded, and has the few old ones', async () => {
  const old = [5, 40_000, 99_999];
  const { series } = await sampleOf(
    range(100_000).map((each) => [old.includes(each) ? 0 : 90, 100]),
    'whole',
  );
  assert.equal(new Set(series).size, 256);
  assert.ok(old.every((each) => series.includes(each)));
  assert.ok(series.filter((each) => each >= 50_000).length > 100);
});

test('the model learns from living series before those that have stopped, however old', async () => {
  const { series } = await sampleOf(
    range(2000).map((each) => (each < 1950 ? [0, 30] : [50, 100])),
    'whole',
  );
  assert.equal(series.filter((each) => each >= 1950).length, 50);
});

test("later rows and later series change nothing in a fold's sample", async () => {
  const times = range(900).map((each) => [each % 37, 40]);
  const later = [...times.map((own, each) => [...own, ...range(each % 50, 50)]), ...range(3000).map(() => [50, 100])];
  const { series } = await sampleOf(later, 'folds');
  assert.deepEqual(
    series.filter((each) => each < 900),
    (await sampleOf(times, 'folds')).series,
  );
});

test('long and wide series make the sample smaller', async () => {
  const rows = (count, length) => Array(count).fill(range(length));
  const long = await sampleOf(rows(10, 100_000), 'folds');
  assert.deepEqual([long.series.length, long.mostRows, long.bytes], [8, 75_000, 600_000 * 16]);
  const wide = await sampleOf(rows(100, 400), 'folds', 100);
  assert.deepEqual([wide.series.length, wide.bytes], [64, 64 * 400 * 102 * 8]);
});

test("a series' latest rows are the same in any order, and never part of one time's", async () => {
  const property = fc.asyncProperty(
    fc.array(fc.nat(30), { maxLength: 80, size: 'max' }),
    fc.nat(20),
    async (times, most) => {
      const batch = await (await storeOf([[1], times])).batch([1], signal, most);
      const expected = times.filter((time) => times.filter((other) => other >= time).length <= most);
      assert.deepEqual([...batch.times], expected);
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 200 });
});
