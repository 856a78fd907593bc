import assert from 'node:assert/strict';
import { test } from 'node:test';
import { StructuralForecaster } from '../../../../dist/engine/model/algorithm-2/forecaster.js';
import { ByteReader, ByteWriter } from '../../../../dist/engine/numeric/bytes.js';
import { DAY, HOUR, range } from '../series-fixtures.js';
import { assertNear, forecastOf, normals, predict } from './fixtures.js';

const STEPS = 56;
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Readings about 0, of which `memory` lasts from step to step. */
function readings(seed, memory) {
  const next = normals(seed);
  let value = 0;
  const values = range(3000, () => {
    value = memory * value + Math.sqrt(1 - memory ** 2) * next();
    return value;
  });
  return (step) => values[step];
}

const [warmth, wind, noise] = [readings(1, 0.5), readings(2, 0.3), readings(3, 0)];
const chill = (step) => 12 * Math.tanh(warmth(step) - wind(step)) + 6 * warmth(step) * wind(step);

const KIOSKS = {
  daily: { step: DAY, count: 500, truth: (step) => 200 + 20 * (step % 7 > 4) + chill(step) },
  hourly: {
    step: HOUR,
    count: 1500,
    truth: (step) => 200 + 40 * Math.sin((step * Math.PI) / 12) + chill(step) * (1 + Math.cos((step * Math.PI) / 12)),
  },
};

function kiosk({ step, count, truth }, options) {
  const values = range(count, (each) => truth(each) + 2 * noise(each));
  return forecastOf(values, STEPS, { step, features: { warmth, wind }, ...options });
}

for (const [name, shape] of Object.entries(KIOSKS)) {
  test(`${name}: two measured features that act together are followed to within the noise`, () => {
    const { forecast, model } = kiosk(shape);
    const error = total(range(STEPS, (step) => Math.abs(forecast[step] - shape.truth(shape.count + step)))) / STEPS;
    assert.ok(model.members.surface > 0.5, JSON.stringify(model.members));
    assert.ok(error < 2, `it is ${error} from the truth`);
  });

  test(`${name}: a surface forecasts the same once stored, and its parts add up`, () => {
    const { model, future, series, forecast } = kiosk(shape);
    const writer = new ByteWriter();
    model.write(writer);
    const stored = StructuralForecaster.read(new ByteReader(writer.finish()), 2);
    assert.deepEqual(predict(stored, STEPS, future, series.timeline, 0.95).forecast, forecast);
    const outlook = stored.outlook({ steps: STEPS, features: future, timeline: series.timeline, holidays: [] });
    const parts = outlook.parts(['warmth', 'wind']);
    const sums = range(STEPS, (step) => total(parts.map(({ values }) => values[step])));
    assertNear(sums, forecast, 1e-6);
  });
}

test('there is no surface under fast, or with only flags, list prices and readings that do nothing', () => {
  assert.equal(kiosk(KIOSKS.daily, { method: 'fast' }).model.members.surface, undefined);
  const features = { promo: (step) => Number(wind(step) > 0), price: (step) => 5 + ((step >> 6) % 3), warmth };
  const values = range(500, (step) => 200 + 30 * features.promo(step) - 9 * features.price(step) + 2 * noise(step));
  assert.equal(forecastOf(values, 1, { features }).model.members.surface, undefined);
});
