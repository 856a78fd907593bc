// Scores the forecaster with no Postgres, for development. It forecasts the end of the training rows, so the test files
// stay unread.
//   node test/bench/accuracy-offline.js DATA [--method fast] [--sets a,b] [--sample 100]
import { parseArgs } from 'node:util';
import { fitForecaster } from '../../dist/engine/forecaster/index.js';
import { listSets, numberOrNaN, readSeries } from './accuracy/data.js';
import { geometricMean, mean, scaleOf, scoreSeries, scoreSet } from './accuracy/scores.js';

const DAY = 86400;
const FREQUENCIES = {
  '30min': [1800, [48, 336]],
  hourly: [3600, [24, 168]],
  daily: [DAY, [7]],
  'business-daily': [1.4 * DAY, [5]],
  weekly: [7 * DAY, [52]],
  monthly: [30.436875 * DAY, [12]],
  quarterly: [91.310625 * DAY, [4]],
  yearly: [365.2425 * DAY, []],
};
/** A set with few series is cut at up to this many places in each. */
const MOST_CUTS = 4;

function regularSeries(set, rows) {
  const [stepSeconds, seasons] = FREQUENCIES[set.frequency];
  const fixed = stepSeconds <= DAY;
  const stepOf = (row, index) => (fixed ? (row.time - rows[0].time) / 1000 / stepSeconds : index);
  const column = (read) => {
    const values = new Float64Array(stepOf(rows.at(-1), rows.length - 1) + 1).fill(Number.NaN);
    for (const [index, row] of rows.entries()) values[stepOf(row, index)] = read(row);
    return values;
  };
  const seconds = (step) => (fixed ? rows[0].time / 1000 + step * stepSeconds : rows[step].time / 1000);
  const localSeconds = (from, count) => new Float64Array(count).map((_, index) => seconds(from + index));
  const code = (cell) => [...cell].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 1e9, 0) || Number.NaN;
  const features = Object.entries(set.exogenous).map(([name, kind], index) => {
    return { name, kind, values: column((row) => (kind === 'numeric' ? numberOrNaN : code)(row.features[index])) };
  });
  const timeline = { stepSeconds, seasons, stepsPerYear: (365.2425 * DAY) / stepSeconds, localSeconds };
  return { timeline, values: column((row) => row.y), features };
}

function backtest(set, rows, method) {
  const { timeline, values, features } = regularSeries(set, rows);
  const from = values.findIndex(Number.isFinite);
  const cut = values.subarray(0, values.length - set.horizon).findLastIndex(Number.isFinite) + 1;
  if (from > 0 || cut < 12) return null;
  const past = features.map((feature) => ({ ...feature, values: feature.values.slice(0, cut) }));
  const started = process.cpuUsage();
  const model = fitForecaster({ timeline, values: values.slice(0, cut), features: past }, method, {
    importance: false,
  });
  const ms = process.cpuUsage(started).user / 1000;
  const future = features.map((feature) => feature.values.slice(cut));
  const [wide, narrow] = [0.95, 0.8].map((level) => model.predict(values.length - cut, future, timeline, level));
  const points = Array.from(values.subarray(cut), (y, step) => ({
    y,
    forecast: wide.forecast[step],
    lower95: wide.lower[step],
    upper95: wide.upper[step],
    lower80: narrow.lower[step],
    upper80: narrow.upper[step],
  }));
  return { ...scoreSeries(points, scaleOf(rows.slice(0, -set.horizon), set)), ms };
}

function backtestSet(set, { method, sample }) {
  const all = [...readSeries(set, 'train').values()];
  const stride = Math.ceil(all.length / sample);
  const cuts = Math.min(MOST_CUTS, Math.ceil(sample / all.length));
  const cutsOf = (rows) =>
    Array.from({ length: cuts }, (_, cut) => rows.slice(0, rows.length - Math.round(0.7 * cut * set.horizon)));
  const cases = all.filter((_, index) => index % stride === 0).flatMap(cutsOf);
  return scoreSet(cases.map((rows) => backtest(set, rows, method)).filter(Boolean));
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    method: { type: 'string', default: 'best' },
    sets: { type: 'string' },
    sample: { type: 'string', default: '100' },
  },
});
const results = listSets(positionals[0], options.sets).map((set) => {
  const scores = backtestSet(set, options);
  const cells = Object.entries(scores).map(([name, value]) => `${name} ${value.toFixed(3).padStart(7)}`);
  console.log(set.name.padEnd(16), cells.join('  '));
  return scores;
});
const summary = (average, name) => `${name} ${average(results.map((scores) => scores[name])).toFixed(4)}`;
console.log('geometric mean:', summary(geometricMean, 'mase'), summary(geometricMean, 'msis'));
console.log('mean:', summary(mean, 'coverage95'), summary(mean, 'coverage80'));
