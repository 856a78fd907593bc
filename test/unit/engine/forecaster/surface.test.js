import assert from 'node:assert/strict';
import { test } from 'node:test';
import { StructuralForecaster } from '../../../../dist/engine/model/algorithm-2/forecaster.js';
import { ByteReader, ByteWriter } from '../../../../dist/engine/numeric/bytes.js';
import { DAY, HOUR, range } from '../series-fixtures.js';
import { assertNear, forecastOf, METHODS, normals, predict } from './fixtures.js';

const STEPS = 56;
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Readings about 0, of which `memory` lasts from step to step. */
function readings(seed, memory) {
  const next = normals(seed);
  let value = 0;
  const values = range(6000, () => {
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
  test(`${name}: two measured features that act together are followed better than by the trees`, () => {
    const errorOf = ({ forecast }) =>
      total(range(STEPS, (step) => Math.abs(forecast[step] - shape.truth(shape.count + step))));
    const [best, fast] = METHODS.map((method) => kiosk(shape, { method }));
    assert.ok(best.model.members.surface > 0.5, JSON.stringify(best.model.members));
    assert.ok(errorOf(best) < 0.7 * errorOf(fast), `${errorOf(best)} against ${errorOf(fast)}`);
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

/** Hours that follow `spend` in a straight line, and a `sale`. The rows' `spend` may be `misread`. */
function campaign({ count, spend, sale = () => 0, misread = spend, method }) {
  const truth = (step) => 200 + 30 * Math.sin((step * Math.PI) / 12) + 2 * spend(step) + 100 * sale(step);
  const values = range(count, (step) => truth(step) + 3 * noise(step));
  const band = forecastOf(values, 24, { method, step: HOUR, features: { spend: misread, sale } });
  return { ...band, expected: range(24, (step) => truth(count + step)) };
}

const usualSpend = (step) => 75 + 25 * Math.tanh(warmth(step));

test('a sale from before the rows that the surface reads keeps its whole effect', () => {
  const sale = (step) => Number((step > 300 && step < 450) || step >= 4500);
  const { forecast, expected } = campaign({ count: 4500, spend: usualSpend, sale });
  assertNear(forecast, expected, 10);
});

for (const method of METHODS) {
  test(`${method}: below a day, a value beyond the range moves the forecast, and its interval holds the truth`, () => {
    for (const planned of [20, 130]) {
      const spend = (step) => (step < 2000 ? usualSpend(step) : planned);
      const { forecast, lower, upper, expected } = campaign({ count: 2000, spend, method });
      assertNear([total(forecast) / 24], [total(expected) / 24], 12);
      assert.ok(expected.every((value, step) => value > lower[step] && value < upper[step]));
    }
  });
}

test('one wild reading late in the history does not blur the others', () => {
  const misread = (step) => (step === 1900 ? 9999 : usualSpend(step));
  const { forecast, expected } = campaign({ count: 2000, spend: usualSpend, misread });
  assertNear(forecast, expected, 6);
});

test('a long forecast has no seam between its blocks', () => {
  const { model, series } = kiosk(KIOSKS.daily);
  const { predictor } = model.stored.members.find(({ name }) => name === 'surface');
  const features = [3, 5].map((period) => Float64Array.from(range(2400, (step) => (step % period) - 1)));
  const effects = predictor.effectsAt({ timeline: series.timeline, from: 500, steps: 2400, features });
  const cycle = 3 * 5 * 7;
  assertNear(effects.subarray(2000), effects.subarray(2000 - cycle, -cycle), 1e-6);
});
