// The series behind released-models.json, which algorithm 1 trained. It is never recorded again.
import { readFileSync } from 'node:fs';
import { every, HOUR, range } from '../series-fixtures.js';
import { normals, predict, seriesOf } from './fixtures.js';

const FILE = new URL('./released-models.json', import.meta.url);
const STEPS = 120;
const KEPT_STEPS = [0, 1, 2, 3, 4, 5, 6, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 70, 119];

const dayAt = (step) => new Date(Date.UTC(2021, 0, 4 + step));
const heat = (step) => 20 + 8 * Math.sin(step / 9) + 3 * Math.sin(step * step);
const discount = (step) => ((step * step) % 23 === 2 ? 20 : Number.NaN);
const daysIn = (month) =>
  range(31, (day) => new Date(Date.UTC(2010, month, day + 1))).filter((day) => day.getUTCMonth() === month % 12);

const daily = {
  count: 800,
  features: { heat, discount, kind: (step) => (step * step) % 11 },
  valueAt: (step, noise) => {
    const usual = 100 + 30 * Math.sin(step / 58.13) + 5 * (step % 7) + Math.abs(heat(step) - 22) + ((step * step) % 11);
    return usual + (discount(step) || 0) + (dayAt(step).getUTCDate() === 25 ? 900 : 0) + noise;
  },
};

/** Between them, these use every member and every part of a stored forecaster. */
export const CASES = {
  short: { count: 5, valueAt: (step) => step * step },
  intermittent: { count: 60, valueAt: (_, noise) => (noise > 0.8 ? 3 : 0) },
  closed: { count: 90, valueAt: (step, noise) => (step % 7 === 6 ? 0 : 50 + 4 * noise) },
  monthly: {
    count: 96,
    times: range(96, (month) => Date.UTC(2010, month) * 1000),
    valueAt: (month, noise) => {
      const saturdays = daysIn(month).filter((day) => day.getUTCDay() === 6).length;
      return Math.exp(
        month / 50 + 0.3 * Math.sin(month / 1.91) + 0.1 * saturdays + 0.02 * noise + 0.1 * Math.sin(month / 7),
      );
    },
  },
  daily,
  dailyFast: { ...daily, method: 'fast' },
  hourly: {
    count: 620,
    times: every(HOUR, '2021-03-01', 620),
    spec: { timestampKind: 'timestamptz', timeZone: 'Europe/Berlin' },
    features: { heat },
    valueAt: (step, noise) => 50 + heat(step) * (2 + Math.sin(step / 3.8197)) + noise,
  },
};

export function seriesFor({ count, valueAt, ...options }) {
  const next = normals(count);
  return seriesOf(
    range(count, (step) => valueAt(step, next())),
    options,
  );
}

/** The forecast and its bounds at a few steps, in one list. A future discount that is not given is 0. */
export function sampleOf(forecaster, shape) {
  const future = Object.values(shape.features ?? {}).map((at) =>
    Float64Array.from(range(STEPS, (step) => at(shape.count + step) || 0)),
  );
  const { forecast, lower, upper } = predict(forecaster, STEPS, future, seriesFor(shape).timeline, 0.93);
  return KEPT_STEPS.flatMap((step) => [lower[step], forecast[step], upper[step]]);
}

export const readRecorded = () => JSON.parse(readFileSync(FILE, 'utf8'));
