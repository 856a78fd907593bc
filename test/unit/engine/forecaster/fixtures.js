import assert from 'node:assert/strict';
import { fitForecaster } from '../../../../dist/engine/fit/forecaster.js';
import { bandOf } from '../../../../dist/engine/model/forecaster.js';
import { buildHistory } from '../../../../dist/engine/rows/history.js';
import { DAY, every, MAX_STEPS, range, rowsOf, specOf } from '../series-fixtures.js';

export const METHODS = ['best', 'fast'];

/** A seeded source of standard normal numbers. */
export function normals(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  const uniform = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return ((state >>> 0) + 0.5) / 2 ** 32;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** `features` maps a name to its value at any step; a name that starts with "kind" is categorical. */
export function seriesOf(values, { step = DAY, times, features = {}, spec = {} } = {}) {
  const specs = Object.keys(features).map((name) => {
    return { name, kind: name.startsWith('kind') ? 'categorical' : 'numeric', aggregation: 'FIRST' };
  });
  const columns = Object.values(features).map((at) => range(values.length, at));
  const rows = rowsOf(times ?? every(step, '2021-01-04', values.length), values, columns);
  return buildHistory(specOf({ ...spec, features: specs }), rows, MAX_STEPS);
}

export const predict = (model, steps, features, timeline, level, holidays = []) =>
  bandOf(model.outlook({ steps, features, timeline, holidays }), level);

/** The fitted model, and its band for the next `steps`. */
export function forecastOf(values, steps, { method = 'best', level = 0.95, holidays = [], ...options } = {}) {
  const series = seriesOf(values, options);
  const { forecaster: model, anomalies } = fitForecaster({ ...series, holidays }, method);
  const future = Object.values(options.features ?? {}).map((at) =>
    Float64Array.from(range(steps, (step) => at(values.length + step))),
  );
  return { model, series, future, anomalies, ...predict(model, steps, future, series.timeline, level, holidays) };
}

export function assertNear(actual, expected, tolerance, what = 'value') {
  assert.equal(actual.length, expected.length);
  for (const [index, value] of actual.entries()) {
    assert.ok(Math.abs(value - expected[index]) <= tolerance, `${what} ${index} is ${value}, not ${expected[index]}`);
  }
}

/** Trains on `count` steps of `truth` plus noise, and asserts that the next `steps` are near `truth`. */
export function assertFollows(truth, { count, steps, noise = 1, tolerance, spoil = (value) => value, ...options }) {
  const next = normals(count);
  const result = forecastOf(
    range(count, (step) => spoil(truth(step) + noise * next(), step)),
    steps,
    options,
  );
  assertNear(
    result.forecast,
    range(steps, (step) => truth(count + step)),
    tolerance,
    `after ${count}, step`,
  );
  return result;
}
