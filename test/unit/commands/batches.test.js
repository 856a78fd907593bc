import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planBatches } from '../../../dist/commands/batches.js';

test('batches hold each series once and in order, and the last ones dwindle', async () => {
  const series = Array.from({ length: 640 }, (_, index) => index);
  const batches = await planBatches(series, () => 100, 4, new AbortController().signal);
  assert.deepEqual(batches.flat(), series);
  const sizes = batches.map(({ length }) => length);
  assert.equal(sizes[0], 20);
  assert.ok(Math.max(...sizes.slice(-3)) <= 3 && sizes.length < 45, String(sizes));
});
