import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fitForecaster, siblingOptions } from '../../../../dist/engine/fit/forecaster.js';
import { Cohort } from '../../../../dist/engine/fit/pooled/learn.js';
import { StructuralForecaster } from '../../../../dist/engine/model/algorithm-2/forecaster.js';
import { ByteReader, ByteWriter } from '../../../../dist/engine/numeric/bytes.js';
import { range, runs } from '../series-fixtures.js';
import { CASES, seriesFor } from './released-models.js';

const STEPS = 45;
const FIRST_DAY = Date.UTC(2021, 0, 4) / 864e5;
const holidays = [
  { name: 'fair', isDayOff: true, days: Int32Array.from(range(60, (index) => FIRST_DAY + 17 * index + (index % 3))) },
];
const isFair = (step) => holidays[0].days.includes(FIRST_DAY + step);
const shop = (count) => ({
  count,
  features: { isShut: (step) => Number(step % 29 === 3), price: (step) => 5 + ((step * step) % 7) },
  valueAt: (step, noise) =>
    step % 29 === 3 || step % 7 === 6 || isFair(step) ? 0 : (900 + step + 30 * noise) / (5 + ((step * step) % 7)),
});

const SHAPES = {
  ...CASES,
  counts: { count: 200, valueAt: (_, noise) => Math.max(0, Math.round(noise)) },
  shop: shop(200),
  kiosk: {
    count: 320,
    features: { warmth: (step) => Math.sin(step * step), wind: (step) => Math.cos(3 * step * step) },
    valueAt: (step, noise) => 90 + 20 * Math.sin(step * step) * (1 + Math.cos(3 * step * step)) + noise,
  },
  youngShop: { ...shop(40), siblings: [shop(300), shop(301), shop(302)] },
};
const EXTREMES = [0, -1, 1e-320, 1e308, -1e308, Number.POSITIVE_INFINITY, Number.NaN];

for (const [name, shape] of Object.entries(SHAPES)) {
  test(`an edited model of algorithm 2 gives numbers or says that it is damaged: ${name}`, () => {
    const [series, ...siblings] = [shape, ...(shape.siblings ?? [])].map((each) => ({ ...seriesFor(each), holidays }));
    const lessons = siblings.length > 0 ? [new Cohort(siblings, 'best', () => {}).lesson(null)] : [];
    const writer = new ByteWriter();
    // Where each float8 begins, so that an edit can make it any number.
    const floats = [];
    writer.float64 = (value) => {
      floats.push(writer.length);
      ByteWriter.prototype.float64.call(writer, value);
    };
    fitForecaster(series, shape.method ?? 'best', siblingOptions({}, lessons, series)).forecaster.write(writer);
    const model = writer.finish();
    const names = Object.keys(shape.features ?? {});
    const features = names.map((each) =>
      Float64Array.from(range(STEPS, (step) => shape.features[each](shape.count + step))),
    );

    const holds = (bytesSet, floatsSet) => {
      const bytes = Buffer.from(model);
      for (const [place, value] of bytesSet) bytes[place % bytes.length] = value;
      for (const [place, value] of floatsSet) bytes.writeDoubleLE(value, place);
      let arrays;
      try {
        const forecaster = StructuralForecaster.read(new ByteReader(bytes), names.length);
        const outlook = forecaster.outlook({ steps: STEPS, features, timeline: series.timeline, holidays });
        const parts = outlook.parts(names).map(({ values }) => values);
        const weights = Object.values(forecaster.members);
        arrays = [outlook.forecast, ...Object.values(outlook.quantiles(0.93)), ...parts, weights];
      } catch (error) {
        if (error.code === 'XX001') return;
        throw error;
      }
      for (const [place, values] of arrays.entries()) assert.ok(values.every(Number.isFinite), `array ${place}`);
    };
    const byteEdit = fc.tuple(fc.oneof(fc.nat(300), fc.nat()), fc.nat(255));
    const floatEdit = fc.tuple(fc.constantFrom(...floats), fc.constantFrom(...EXTREMES));
    const edits = [byteEdit, floatEdit].map((edit) => fc.array(edit, { maxLength: 3 }));
    fc.assert(fc.property(...edits, holds), runs(200));
  });
}
