import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fitForecaster, siblingOptions } from '../../../../dist/engine/fit/forecaster.js';
import { Cohort } from '../../../../dist/engine/fit/pooled/learn.js';
import { decodeLessons, encodeLessons } from '../../../../dist/engine/learn.js';
import { StructuralForecaster } from '../../../../dist/engine/model/algorithm-2/forecaster.js';
import { ByteReader, ByteWriter } from '../../../../dist/engine/numeric/bytes.js';
import { DAY, HOUR, range, runs } from '../series-fixtures.js';
import { normals, seriesOf } from './fixtures.js';

const STEPS = 40;
const FIRST_DAY = 18_000;
const holidays = [
  { name: 'fair', isDayOff: true, days: Int32Array.from(range(200, (index) => FIRST_DAY + 37 * index + (index % 3))) },
  {
    name: 'festival',
    isDayOff: false,
    days: Int32Array.from(range(90, (index) => FIRST_DAY + 101 * Math.floor(index / 3) + (index % 3))),
  },
];
const features = {
  promotion: (step) => Number(step % 11 === 0),
  price: (step) => (step % 13 ? 5 + (step >> 6) : Number.NaN),
};

const SHAPES = [
  (noise, step) => 100 + 20 * (step % 7) + 9 * noise,
  (noise, step) => (step % 7 === 6 || step % 37 === 0 ? 0 : 50 + noise),
  (noise) => Math.round(Math.exp(2 * noise)),
  (noise) => (noise > 1.5 ? 3 : 0),
  (noise, step) => (step % 40 > 4 ? Number.NaN : 9 + noise),
  (noise, step) => (step % 150 > 60 ? 0 : 70 + noise),
  (noise, step) => (step % 97 === 5 ? 1e12 : 4 + noise),
  (noise) => noise,
  (_, step) => step % 5,
  () => 0,
  (noise) => 1.7e308 * Math.abs(Math.sin(noise)),
  (noise) => 1e-310 * Math.abs(noise),
];

const panels = fc.record({
  method: fc.constantFrom('best', 'fast'),
  step: fc.constantFrom(HOUR, DAY, DAY, 7 * DAY),
  length: fc.constantFrom(30, 130, 430),
  hasFeatures: fc.boolean(),
  hasHolidays: fc.boolean(),
  series: fc.array(
    fc.tuple(fc.nat(SHAPES.length - 1), fc.constantFrom(1, 1, 0.5, 0.1, 0), fc.constantFrom(0, 0, 0, 9)),
    { minLength: 2, maxLength: 5 },
  ),
});

test('among siblings of any shapes, ages and ends, a stored forecast is finite, nested and the sum of its parts', () => {
  const holds = ({ method, step, length, hasFeatures, hasHolidays, series }) => {
    const given = hasFeatures ? features : {};
    const all = series.map(([shape, age, early], seed) => {
      const next = normals(seed);
      const count = Math.max(3, Math.round(age * length));
      const times = range(count, (index) => FIRST_DAY * DAY + (length - early - count + index) * step);
      const values = range(count, (index) => SHAPES[shape](next(), index));
      return { ...seriesOf(values, { times, features: given }), holidays: hasHolidays ? holidays : [] };
    });
    const names = Object.keys(given);
    const lessons = decodeLessons(encodeLessons([new Cohort(all, method, () => {}).lesson(null)]), names.length);
    for (const one of all) {
      const writer = new ByteWriter();
      fitForecaster(one, method, siblingOptions({ learnAcrossSeries: 'always' }, lessons, one)).forecaster.write(
        writer,
      );
      const future = Object.values(given).map((at) =>
        Float64Array.from(range(STEPS, (index) => at(one.values.length + index))),
      );
      const stored = StructuralForecaster.read(new ByteReader(writer.finish()), names.length);
      const outlook = stored.outlook({
        steps: STEPS,
        features: future,
        timeline: one.timeline,
        holidays: one.holidays,
      });
      const [inner, outer] = [0.5, 0.99].map((level) => outlook.quantiles(level));
      const parts = outlook.parts(names);
      for (const [index, value] of outlook.forecast.entries()) {
        const order = [outer.lower, inner.lower, inner.upper, outer.upper].map((bound) => bound[index]);
        assert.ok([value, ...order].every(Number.isFinite));
        assert.deepEqual(
          order,
          order.toSorted((a, b) => a - b),
        );
        const sizes = parts.map(({ values }) => values[index] / 16);
        assert.ok(
          Math.abs(sizes.reduce((a, b) => a + b) - value / 16) <= 1e-6 * Math.max(...sizes.map(Math.abs)) + 1e-300,
        );
      }
    }
  };
  fc.assert(fc.property(panels, holds), { ...runs(30), endOnFailure: true });
});
