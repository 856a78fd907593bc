import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { tableNameOf } from '../../../dist/storage/models/catalog.js';
import { decodeHeader, decodeSeries, encodeHeader, encodeSeries } from '../../../dist/storage/models/format.js';

const runs = { seed: 13, numRuns: 300 * Number(process.env.FUZZ_FACTOR ?? 1) };
const HEADER = {
  id: 'id',
  name: 'm',
  createdOn: 1,
  comment: null,
  tags: { team: '"\\' },
  algorithmVersion: 1,
  spec: {
    method: 'best',
    timestampKind: 'date',
    timeZone: 'UTC',
    features: [{ name: 'größe', kind: 'numeric', aggregation: 'SUM' }],
    frequency: { unit: 'day', count: 1 },
    combineRows: true,
    targetAggregation: 'MEAN',
    learnAcrossSeries: 'never',
    alignSeries: false,
    panel: null,
    holidays: null,
    lowerBound: 0,
    upperBound: null,
    evaluation: null,
  },
  categories: [null],
  series: null,
  seriesCount: 1,
  skippedCount: 0,
  sizeBytes: 9,
};

function flipped(bytes, at, mask) {
  const copy = Buffer.from(bytes);
  copy[at % copy.length] ^= mask;
  return copy;
}

test('a header survives a round trip, and no edit or cut of it goes unnoticed', () => {
  const bytes = encodeHeader(HEADER);
  assert.deepEqual(decodeHeader(bytes, 'm'), HEADER);
  const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 255 }), (at, mask) => {
    assert.throws(() => decodeHeader(flipped(bytes, at, mask), 'm'), /is damaged|format version/);
    assert.throws(() => decodeHeader(bytes.subarray(0, at % bytes.length), 'm'), /is damaged/);
  });
  fc.assert(property, runs);
});

test('a series belongs to one model, place and key', () => {
  const bytes = fc.uint8Array().map(Buffer.from);
  const property = fc.property(bytes, fc.option(bytes), fc.nat(), (value, key, at) => {
    const series = { ordinal: 3, key, outcome: { value } };
    const data = encodeSeries('id', series);
    assert.deepEqual(decodeSeries('id', 3, key, data), series);
    assert.equal(decodeSeries('other', 3, key, data), null);
    assert.equal(decodeSeries('id', 4, key, data), null);
    assert.equal(decodeSeries('id', 3, key === null ? Buffer.alloc(0) : null, data), null);
    assert.equal(decodeSeries('id', 3, key, flipped(data, at, 1)), null);
  });
  fc.assert(property, runs);
});

test("a table's name fits in 63 bytes, and differs for each model", () => {
  const names = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 70, size: 'max' });
  const property = fc.property(names, (name) => {
    assert.ok(Buffer.byteLength(tableNameOf(name)) <= 63);
    assert.notEqual(tableNameOf(`${name}a`), tableNameOf(`${name}b`));
  });
  fc.assert(property, runs);
});

test("a series' key does not keep the message that it came in alive", () => {
  const message = Buffer.alloc(100_000, 'k');
  const key = message.subarray(0, 3);
  const series = decodeSeries('id', 1, key, encodeSeries('id', { ordinal: 1, key, outcome: { value: Buffer.of(1) } }));
  assert.deepEqual(series.key, key);
  assert.notEqual(series.key.buffer, message.buffer);
});
