import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Chains } from '../../../../dist/engine/fit/earlier-years/chains.js';
import { fitForecaster, siblingOptions } from '../../../../dist/engine/fit/forecaster.js';
import { Cohort } from '../../../../dist/engine/fit/pooled/learn.js';
import { StructuralForecaster } from '../../../../dist/engine/model/algorithm-2/forecaster.js';
import { ByteReader, ByteWriter } from '../../../../dist/engine/numeric/bytes.js';
import { range, runs } from '../series-fixtures.js';
import { assertNear, forecastOf, METHODS, normals, predict, seriesOf } from './fixtures.js';

const DAYS = 1480;
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const errorOf = (forecast, truth) => total(forecast.map((value, step) => Math.abs(value - truth(DAYS + step))));

/** Each weekday has a year of its own, and the weather lasts a few days. */
function station(seed) {
  const next = normals(seed);
  const phases = range(7, () => 6 * next());
  const truth = (day) => {
    const angle = (2 * Math.PI * day) / 365.25;
    return 1000 * (day % 7 > 4 ? 0.7 : 1) + 120 * Math.sin(angle) + 40 * Math.sin(3 * angle + phases[day % 7]);
  };
  let weather = 0;
  const sales = range(DAYS + 40, (day) => {
    weather = 0.7 * weather + 25 * next();
    return truth(day) + weather;
  });
  return { truth, sales, values: sales.slice(0, DAYS) };
}

test('a chain of effects meets the conditions of penalised least squares', () => {
  const cases = fc.record({
    seed: fc.nat(),
    links: fc.integer({ min: 3, max: 20 }),
    memory: fc.constantFrom(1, 8, Infinity),
  });
  fc.assert(
    fc.property(cases, ({ seed, links, memory }) => {
      const next = normals(seed);
      const places = Int32Array.from(range(3 * links, (step) => (step % (links + 1)) - 1));
      const [residuals, weights] = [next, () => 0.1 + Math.abs(next())].map((at) => Float64Array.from(places, at));
      const chains = new Chains({ count: 1, links, memory, deviation: 0.7, places });
      chains.refit(residuals, weights);
      chains.refit(residuals, weights);
      const keep = Math.exp(-1 / memory);
      const change = (link) => (chains.at(link + 1) - keep * chains.at(link)) / (0.49 * (1 - keep ** 2 || 1));
      assert.equal(chains.at(0), 0);
      for (let link = 1; link < links - 1; link++) {
        const pull = total(residuals.map((residual, step) => (places[step] === link ? weights[step] * residual : 0)));
        assertNear([pull], [change(link) - keep * change(link + 1)], 1e-6);
      }
    }),
    runs(30),
  );
});

for (const method of METHODS) {
  test(`${method}: earlier years teach what one weekday does at this time of year`, () => {
    const errors = range(4, (seed) => {
      const { truth, values } = station(seed);
      const { model, series, forecast } = forecastOf(values, 28, { method });
      assertNear([total(Object.values(model.members))], [1], 1e-9);
      const members = model.stored.members.filter(({ name }) => name !== 'earlier_years');
      const without = new StructuralForecaster({ ...model.stored, members });
      return [forecast, predict(without, 28, [], series.timeline, 0.95).forecast].map((each) => errorOf(each, truth));
    });
    const [blended, plain] = [0, 1].map((side) => total(errors.map((pair) => pair[side])));
    assert.ok(blended < 0.98 * plain, `${blended} against ${plain}`);
  });
}

test('later steps change nothing in a fast forecast from before them', () => {
  const { values, sales } = station(2);
  const series = seriesOf(values);
  const [plain, extended] = [undefined, { values: Float64Array.from(sales.slice(DAYS)), features: [] }].map(
    (later) => predict(fitForecaster(series, 'fast', { later }).forecaster, 14, [], series.timeline, 0.95).forecast,
  );
  assertNear(extended, plain, 1e-3);
});

test('earlier years have no say where the structure leaves plain noise', () => {
  const next = normals(1);
  const values = range(DAYS, (day) => 1000 + 120 * Math.sin(day / 58.13) + 30 * next());
  assert.equal(forecastOf(values, 7).model.members.earlier_years, undefined);
});

test('a model with earlier years is stored whole, and its parts add up', () => {
  const { model, series, forecast } = forecastOf(station(1).values, 150);
  assert.ok(model.members.earlier_years > 0.5);
  const writer = new ByteWriter();
  model.write(writer);
  const stored = StructuralForecaster.read(new ByteReader(writer.finish()), 0);
  const outlook = stored.outlook({ steps: 150, features: [], timeline: series.timeline, holidays: [] });
  assert.deepEqual(outlook.forecast, forecast);
  const parts = outlook.parts([]);
  assertNear(
    range(150, (step) => total(parts.map(({ values }) => values[step]))),
    forecast,
    1e-6,
  );
});

test('a light fit that is carried on learns nothing from the steps after its origin', () => {
  const stations = range(10, station);
  const all = stations.map(({ values }) => seriesOf(values));
  const options = siblingOptions({}, [new Cohort(all, 'fast', () => {}).lesson(null)], all[0]);
  const [plain, spoilt] = [1, 3].map((factor) => {
    const values = Float64Array.from(stations[0].sales.slice(DAYS), (value, step) => value * (step < 20 ? 1 : factor));
    const { forecaster, carriedOn } = fitForecaster(all[0], 'fast', { ...options, later: { values, features: [] } });
    assert.ok(forecaster.members.earlier_years > 0 && forecaster.members.siblings > 0);
    return [forecaster, carriedOn(20)].map((model) => predict(model, 14, [], all[0].timeline, 0.95));
  });
  assert.deepEqual(spoilt, plain);
  assert.ok(errorOf(plain[1].forecast, (day) => stations[0].truth(day + 20)) < 14 * 40);
});
