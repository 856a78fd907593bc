import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/common/errors.js';
import { categoryCode } from '../../../dist/storage/input/categories.js';
import { COPY_HEADER, CopyDecoder } from '../../../dist/storage/input/copy-decoder.js';
import { Encoding } from '../../../dist/storage/input/fields.js';
import { RowStore } from '../../../dist/storage/input/row-store.js';
import { parseNumber } from '../../../dist/storage/input/text-values.js';

const runs = { seed: 12, numRuns: 300 * Number(process.env.FUZZ_FACTOR ?? 1) };
const { signal } = new AbortController();
const FIELDS = [Encoding.timestamp, Encoding.float8, Encoding.category].map((encoding) => ({ column: 'c', encoding }));
const codeOf = (text) => categoryCode(Buffer.from(text), 0, Buffer.byteLength(text));

function written(size, method, value) {
  const bytes = Buffer.alloc(size);
  bytes[method](value);
  return bytes;
}

function copyOf(rows) {
  const field = (bytes) =>
    bytes === null ? [written(4, 'writeInt32BE', -1)] : [written(4, 'writeInt32BE', bytes.length), bytes];
  const parts = rows.flatMap(({ key, seconds, y, label }) => [
    written(2, 'writeInt16BE', 4),
    ...field(key === null ? null : Buffer.from(key)),
    ...field(seconds === null ? null : written(8, 'writeBigInt64BE', BigInt(seconds - 946_684_800) * 1_000_000n)),
    ...field(y === null ? null : written(8, 'writeDoubleBE', y)),
    ...field(label === null ? null : Buffer.from(label)),
  ]);
  return Buffer.concat([COPY_HEADER, ...parts, written(2, 'writeInt16BE', -1)]);
}

const rows = fc.array(
  fc.record({
    key: fc.constantFrom(null, '', 'a', 'b', 'ab', '😀'),
    seconds: fc.option(fc.integer({ min: -6e10, max: 25e10 })),
    y: fc.option(fc.double({ noDefaultInfinity: true })),
    label: fc.option(fc.string()),
  }),
  { maxLength: 60 },
);

test('rows come out by series, wherever the chunks end', async () => {
  const property = fc.asyncProperty(rows, fc.integer({ min: 1, max: 90 }), async (given, chunkSize) => {
    const store = new RowStore(true, 3);
    const decoder = new CopyDecoder(true, FIELDS, store);
    const copy = copyOf(given);
    for (let at = 0; at < copy.length; at += chunkSize) decoder.push(copy.subarray(at, at + chunkSize));
    const count = decoder.keys.length;
    await store.group(Uint32Array.from(decoder.keys.keys()).reverse(), count, signal);

    const timed = given.filter(({ seconds }) => seconds !== null);
    assert.equal(decoder.rowsWithoutTime, given.length - timed.length);
    assert.equal(count, new Set(timed.map(({ key }) => key)).size);
    const batch = await store.batch([...decoder.keys.keys()].reverse(), signal);
    const expected = decoder.keys.flatMap((key) => timed.filter((row) => row.key === (key?.toString() ?? null)));
    assert.deepEqual(
      [...batch.times],
      expected.map(({ seconds }) => seconds * 1e6),
    );
    assert.deepEqual(
      [...batch.target],
      expected.map(({ y }) => y ?? Number.NaN),
    );
    assert.deepEqual(
      [...batch.features[0]],
      expected.map(({ label }) => (label === null ? Number.NaN : codeOf(label))),
    );
  });
  await fc.assert(property, runs);
});

test('damaged COPY data is an error, or decodes, and nothing worse', () => {
  const property = fc.property(rows, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 5 }), (given, edits) => {
    const copy = copyOf(given);
    for (const [at, byte] of edits) copy[at % copy.length] = byte;
    const store = new RowStore(true, 3);
    try {
      new CopyDecoder(true, FIELDS, store).push(copy);
    } catch (error) {
      assert.ok(error instanceof SqlError, error);
    }
    assert.ok(store.rowCount <= copy.length / 18);
  });
  fc.assert(property, runs);
});

test('only plain numbers are read from text', () => {
  assert.deepEqual([' 1.5 ', '-.5e1', '7.', 'NaN'].map(parseNumber), [1.5, -5, 7, Number.NaN]);
  assert.deepEqual(['1,000', '0x10', '', '$5', 'Infinity'].map(parseNumber), [null, null, null, null, null]);
});

test('categories get distinct whole codes', () => {
  const codes = new Set(Array.from({ length: 200_000 }, (_, index) => codeOf(`item ${index}`)));
  assert.equal(codes.size, 200_000);
  assert.ok([...codes].every(Number.isSafeInteger));
});
