import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { fitForecaster } from '../../../../dist/engine/fit/forecaster.js';
import { StructuralForecaster } from '../../../../dist/engine/model/algorithm-2/forecaster.js';
import { ByteReader, ByteWriter } from '../../../../dist/engine/numeric/bytes.js';
import { DAY, HOUR, MINUTE, range, runs } from '../series-fixtures.js';
import { forecastOf, METHODS, normals, predict } from './fixtures.js';

function walk(count, seed, memory) {
  const next = normals(seed);
  let level = 0;
  return range(count, () => {
    level = memory * level + next();
    return level;
  });
}

/** Series of awkward kinds: wandering, skewed, counts, mostly zeros, mostly missing, and at the ends of float8. */
const SHAPES = [
  (value) => value,
  (value) => Math.exp(value),
  (value, step) => Math.round(Math.abs(value) * (step % 7)),
  (value) => (value > 1.5 ? 3 : 0),
  (value, step) => (step % 40 > 4 ? Number.NaN : value),
  (value) => 1.7e308 * Math.sin(value),
  (value) => 1e-310 * value,
];

const cases = fc.record({
  count: fc.oneof(fc.integer({ min: 4, max: 40 }), fc.integer({ min: 41, max: 500 })),
  seed: fc.nat(1e6),
  memory: fc.constantFrom(0, 0.8, 1),
  shape: fc.nat(SHAPES.length - 1),
  step: fc.constantFrom(MINUTE, HOUR, DAY, 7 * DAY),
  hasFeatures: fc.boolean(),
});

function fitCase({ count, seed, memory, shape, step, hasFeatures }, method) {
  const features = hasFeatures ? { heat: (at) => (at % 9 ? Math.sin(at * at) : Number.NaN), kind: (at) => at % 3 } : {};
  return forecastOf(walk(count, seed, memory).map(SHAPES[shape]), 400, { method, step, features });
}

for (const method of METHODS) {
  describe(method, () => {
    test('bands are finite and nested at every level, and a stored model gives the same ones', () => {
      const holds = (shape) => {
        const { model, series, future } = fitCase(shape, method);
        const writer = new ByteWriter();
        model.write(writer);
        const stored = StructuralForecaster.read(new ByteReader(writer.finish()), future.length);
        const bandAt = (from, level) => predict(from, 400, future, series.timeline, level);
        assert.deepEqual(bandAt(stored, 0.9), bandAt(model, 0.9));
        assert.deepEqual(
          bandAt(fitForecaster(series, method, { importance: false }).forecaster, 0.9),
          bandAt(model, 0.9),
        );
        let inner = bandAt(model, 0);
        assert.deepEqual([inner.lower, inner.upper], [inner.forecast, inner.forecast]);
        for (const level of [0.1, 0.5, 0.8, 0.93, 0.95, 0.999, 1 - 2 ** -53]) {
          const outer = bandAt(model, level);
          assert.ok(outer.lower.every((value, step) => Number.isFinite(value) && value <= inner.lower[step]));
          assert.ok(outer.upper.every((value, step) => Number.isFinite(value) && value >= inner.upper[step]));
          inner = outer;
        }
      };
      fc.assert(fc.property(cases, holds), runs(40));
    });

    test('95% and 80% bands cover about that much, within the backtest and far past it', () => {
      for (const memory of [0, 1]) {
        const hits = { 0.95: [], 0.8: [] };
        for (const seed of range(60)) {
          const values = walk(220, seed, memory);
          const { model, series } = forecastOf(values.slice(0, 120), 1, { method });
          for (const [level, own] of Object.entries(hits)) {
            const { lower, upper } = predict(model, 100, [], series.timeline, Number(level));
            own.push(...values.slice(120).map((value, step) => lower[step] <= value && value <= upper[step]));
          }
        }
        const coverage = (level) => hits[level].filter(Boolean).length / hits[level].length;
        assert.ok(coverage(0.95) > 0.91 && coverage(0.95) < 0.995, `memory ${memory}: ${coverage(0.95)}`);
        assert.ok(coverage(0.8) > 0.74 && coverage(0.8) < 0.92, `memory ${memory}: ${coverage(0.8)}`);
      }
    });

    test('bands widen for a random walk, hardly for noise, and lean the way that errors do', () => {
      const widening = (memory) => {
        const { lower, upper } = forecastOf(walk(300, 1, memory), 100, { method });
        return (upper[99] - lower[99]) / (upper[0] - lower[0]);
      };
      assert.ok(widening(1) > 5 && widening(0) < 1.5, `${widening(1)}, ${widening(0)}`);
      const skewed = walk(300, 2, 0).map((value) => Math.exp(value) - 5);
      const { forecast, lower, upper } = forecastOf(skewed, 1, { method });
      assert.ok(upper[0] - forecast[0] > 1.3 * (forecast[0] - lower[0]));
    });
  });
}
