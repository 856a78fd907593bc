import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/common/errors.js';
import { ByteReader, ByteWriter } from '../../../dist/engine/numeric/bytes.js';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { summarizeSeries } from '../../../dist/engine/predict/summary.js';
import { trainSeries } from '../../../dist/engine/train.js';
import { DAY, every, MAX_STEPS, noise, range, rowsOf, runs, specOf } from './series-fixtures.js';

const DAMAGED = { code: 'XX001', message: /damaged/ };

test('what is written is read back', () => {
  const readsBack = (unsigned, signed, number, text, numbers) => {
    const writer = new ByteWriter();
    writer.uint(unsigned);
    writer.list(signed, (value) => writer.int(value));
    writer.float64(number);
    writer.string(text);
    writer.array(numbers);
    const reader = new ByteReader(writer.finish());
    const read = [
      reader.uint(),
      reader.list(() => reader.int()),
      reader.float64(),
      reader.string(),
      reader.array(Float32Array),
    ];
    assert.deepEqual(read, [unsigned, signed, number, text, numbers]);
    reader.expectEnd();
  };
  const numbers = fc.float32Array({ maxLength: 600, size: 'max' });
  fc.assert(
    fc.property(fc.maxSafeNat(), fc.array(fc.integer()), fc.double(), fc.string(), numbers, readsBack),
    runs(100),
  );
});

test('no length is believed beyond the bytes that are there', () => {
  const huge = () => new ByteReader(Uint8Array.of(0xff, 0xff, 0xff, 0xff, 0x7f, 1, 2));
  assert.throws(() => huge().array(Float64Array), DAMAGED);
  assert.throws(() => huge().list(() => 0), DAMAGED);
  assert.throws(() => huge().string(), DAMAGED);
  assert.throws(() => huge().oneOf(['a', 'b']), DAMAGED);
  assert.throws(() => new ByteReader(new Uint8Array(200).fill(0x80)).uint(), DAMAGED);
});

for (const method of ['fast', 'best']) {
  const spec = specOf({
    method,
    timestampKind: 'timestamptz',
    timeZone: 'Europe/Lisbon',
    features: [
      { name: 'price', kind: 'numeric', aggregation: 'MEAN' },
      { name: 'event', kind: 'categorical', aggregation: 'MODE' },
    ],
    evaluation: { splits: 2, testSize: null, gap: 0, maxTrainSize: null, level: 0.95 },
  });
  const days = every(DAY, '2024-01-01T09:00', 90);
  const features = (count) => [range(count, noise), range(count, (day) => day % 3)];
  const target = range(80, (day) => 30 + (day % 7) * 4 + 9 * noise(day) + 5 * (day % 3) + noise(-day));
  const train = () => trainSeries(spec, rowsOf(days.slice(0, 80), target, features(80)), MAX_STEPS).model;
  const future = rowsOf(days.slice(80), [], features(10));

  test(`${method}: a model that is cut short or extended is damaged`, () => {
    const model = train();
    for (let length = 0; length < model.length; length += 1 + (length >> 5)) {
      assert.throws(() => summarizeSeries(spec, model.subarray(0, length)), DAMAGED);
    }
    assert.throws(() => summarizeSeries(spec, Uint8Array.of(...model, 0)), DAMAGED);
  });

  test(`${method}: an edited model gives a finite forecast or a clear error`, () => {
    const model = train();
    // Edits favour the first bytes, where counts and lengths are densest.
    const position = fc.oneof(fc.nat(Math.min(400, model.length - 1)), fc.nat(model.length - 1));
    const edits = fc.array(fc.tuple(position, fc.nat(255)), { minLength: 1, maxLength: 4 });
    const survives = (changes) => {
      const edited = model.slice();
      for (const [index, byte] of changes) edited[index] = byte;
      try {
        assert.equal(summarizeSeries(spec, edited).metrics.length, 7);
        const result = forecastSeries(spec, edited, { future }, 0.95, MAX_STEPS);
        assert.ok(Object.values(result).every((column) => column.every(Number.isFinite)));
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
      }
    };
    fc.assert(fc.property(edits, survives), runs(1500));
  });
}
