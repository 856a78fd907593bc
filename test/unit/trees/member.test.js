import assert from 'node:assert/strict';
import { test } from 'node:test';
import { THOROUGH } from '../../../dist/engine/fit/effort.js';
import { trees } from '../../../dist/engine/fit/members/trees.js';
import { TreesPredictor } from '../../../dist/engine/model/trees/predictor.js';
import { ByteReader, ByteWriter } from '../../../dist/engine/numeric/bytes.js';
import { seededRandom } from '../../support/random.js';

const DAY = 86400;
const WEEKDAYS = [0, 5, 8, 3, 20, 30, -10];

const generate = (length, at) => Float64Array.from({ length }, (_, step) => at(step));
const timeline = {
  stepSeconds: DAY,
  seasons: [7],
  stepsPerYear: 365.2425,
  localSeconds: (from, count) => generate(count, (step) => (19_000 + from + step) * DAY),
};

function historyOf(values, seasons, features = []) {
  return {
    timeline,
    values,
    observed: new Uint8Array(values.length).fill(1),
    features,
    seasons,
    intermittent: false,
    effort: THOROUGH,
  };
}

/** Forecasts with a predictor that has been stored and read back. */
function forecast(model, from, steps, features = []) {
  const writer = new ByteWriter();
  model.startAt(from).write(writer);
  return TreesPredictor.read(new ByteReader(writer.finish()), features.length).predict({
    timeline,
    from,
    steps,
    features,
  });
}

function largestMiss(values, expected) {
  return Math.max(...values.map((value, step) => Math.abs(value - expected(step))));
}

test('a line, and a pattern on a line, are continued exactly however far', () => {
  const line = trees.fit(
    historyOf(
      generate(12, (step) => 2 + step),
      [],
    ),
    12,
  );
  assert.equal(
    largestMiss(forecast(line, 12, 5000), (step) => 14 + step),
    0,
  );
  assert.ok(line.importance().every(({ score }) => score === 0));

  const pattern = (step) => ((step * step) % 10) + step / 4;
  const model = trees.fit(historyOf(generate(33, pattern), [10]), 33);
  assert.equal(
    largestMiss(forecast(model, 33, 5000), (step) => pattern(33 + step)),
    0,
  );
});

test('a rare promotion adds its full effect on every weekday, and outranks a useless feature', () => {
  const { normal } = seededRandom(1);
  const promotion = generate(400, (step) => Number(step % 83 === 40));
  const values = generate(400, (step) => WEEKDAYS[step % 7] + 50 * promotion[step] + 2 * normal());
  const features = [
    { name: 'useless', kind: 'numeric', values: generate(400, normal) },
    { name: 'promotion', kind: 'numeric', values: promotion },
  ];
  const model = trees.fit(historyOf(values, [7], features), 400);
  const planned = generate(21, (step) => Number(step >= 7 && step < 14));
  const result = forecast(model, 400, 21, [generate(21, normal), planned]);
  assert.ok(largestMiss(result, (step) => WEEKDAYS[(400 + step) % 7] + 50 * planned[step]) < 5);
  const names = model.importance().map(({ name }) => name);
  assert.deepEqual(names.slice(0, 2).sort(), ['day_of_week', 'promotion']);
});

test('a promotion that always fell on one weekday moves with its flag', () => {
  const promotion = generate(140, (step) => Number(step % 7 === 2));
  const values = promotion.map((flag, step) => step / 8 + 50 * flag);
  const model = trees.fit(historyOf(values, [7], [{ name: 'promotion', kind: 'numeric', values: promotion }]), 140);
  const planned = generate(14, (step) => Number(step === 5));
  assert.ok(largestMiss(forecast(model, 140, 14, [planned]), (step) => (140 + step) / 8 + 50 * planned[step]) < 1);
});

test('10,000 categories are told apart, and an unknown one gets a middling forecast', () => {
  const { normal } = seededRandom(2);
  const codeOf = (category) => 2 ** 52 + 7919 * category;
  const effectOf = (category) => (Math.sin(category * category) > 0 ? 10 : -10);
  const categories = generate(20_000, (step) => (step < 10_000 ? step : (step * 7001) % 10_000));
  const values = categories.map((category) => effectOf(category) + normal() / 2);
  const model = trees.fit(
    historyOf(values, [], [{ name: 'id', kind: 'categorical', values: categories.map(codeOf) }]),
    20_000,
  );
  const result = forecast(model, 20_000, 51, [generate(51, (step) => codeOf(step < 50 ? 199 * step : -1))]);
  assert.ok(largestMiss(result.subarray(0, 50), (step) => effectOf(199 * step)) < 4);
  assert.ok(Math.abs(result[50]) < 6);
});

test('a season that the linear part explains still leads the importance', () => {
  const { normal } = seededRandom(3);
  const importance = trees
    .fit(
      historyOf(
        generate(200, (step) => WEEKDAYS[step % 7] + normal()),
        [7],
      ),
      200,
    )
    .importance();
  assert.match(importance[0].name, /^(lag7|day_of_week)$/);
  assert.ok(Math.abs(importance.reduce((total, { score }) => total + score, 0) - 1) < 1e-12);
});

test('a backtest uses no value from its origin on', () => {
  const { normal } = seededRandom(4);
  const heat = generate(900, normal);
  const values = heat.map((value, step) => 4 * value + 9 * Math.sin(step / 58) + WEEKDAYS[step % 7] + normal());
  const forecastOf = (series) => {
    const model = trees.fit(historyOf(series, [7], [{ name: 'heat', kind: 'numeric', values: heat }]), 800);
    return forecast(model, 850, 50, [heat.subarray(850)]);
  };
  assert.deepEqual(forecastOf(values.slice().fill(1000, 850)), forecastOf(values));
});
