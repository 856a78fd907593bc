// Scores the engine with no Postgres, for development. It forecasts the end of the training rows, so the test files
// stay unread. With --ablate it then leaves out each member in turn.
//   node test/bench/accuracy-offline.js DATA_FOLDER [--method fast] [--sets a,b] [--sample 100] [--ablate]
import { parseArgs } from 'node:util';
import { DEFAULT_LIMITS } from '../../dist/common/limits.js';
import { fitForecaster } from '../../dist/engine/fit/forecaster.js';
import { MEMBERS } from '../../dist/engine/fit/members/index.js';
import { clampBand, hasZeroFloor } from '../../dist/engine/model/bounds.js';
import { buildHistory } from '../../dist/engine/rows/history.js';
import { predict } from '../unit/engine/forecaster/fixtures.js';
import { specOf } from '../unit/engine/series-fixtures.js';
import { listSets, numberOrNaN, readSeries } from './accuracy/data.js';
import { geometricMean, mean, scaleOf, scoreSeries, scoreSet } from './accuracy/scores.js';

/** A set with few series is cut at up to this many places in each, this share of a horizon apart. */
const MOST_CUTS = 4;
const CUT_SPACING = 0.7;
const FEWEST_TRAINING_STEPS = 12;

function regularSeries(set, rows) {
  const codes = new Map([['', Number.NaN]]);
  const codeOf = (cell) => codes.get(cell) ?? codes.set(cell, codes.size).get(cell);
  const features = Object.entries(set.exogenous).map(([name, kind]) => ({ name, kind, aggregation: 'FIRST' }));
  const column = (read) => Float64Array.from(rows, read);
  const input = {
    times: column((row) => row.time * 1000),
    target: column((row) => row.y),
    features: features.map(({ kind }, index) =>
      column((row) => (kind === 'numeric' ? numberOrNaN : codeOf)(row.features[index])),
    ),
  };
  return buildHistory(specOf({ features }), input, DEFAULT_LIMITS.gridSteps);
}

/** A function that scores a method on the last horizon of `rows`; none if they are too few. */
function trialsOf(set, rows) {
  const { timeline, values, features } = regularSeries(set, rows);
  const cut = values.subarray(0, -set.horizon).findLastIndex(Number.isFinite) + 1;
  if (cut < FEWEST_TRAINING_STEPS) return [];
  const past = features.map((feature) => ({ ...feature, values: feature.values.slice(0, cut) }));
  const future = features.map((feature) => feature.values.slice(cut));
  const series = { timeline, values: values.slice(0, cut), features: past };
  const scale = scaleOf(rows.slice(0, -set.horizon), set);
  const trial = (method) => {
    const started = process.cpuUsage();
    const { forecaster } = fitForecaster(series, method, { importance: false });
    const ms = process.cpuUsage(started).user / 1000;
    const [wide, narrow] = [0.95, 0.8].map((level) =>
      predict(forecaster, values.length - cut, future, timeline, level),
    );
    for (const band of [wide, narrow]) clampBand(specOf(), hasZeroFloor(series.values), band);
    const points = Array.from(values.subarray(cut), (y, step) => ({
      y,
      forecast: wide.forecast[step],
      lower95: wide.lower[step],
      upper95: wide.upper[step],
      lower80: narrow.lower[step],
      upper80: narrow.upper[step],
    }));
    return { ...scoreSeries(points, scale), ms };
  };
  return [trial];
}

function sampleTrials(set, sample) {
  const all = [...readSeries(set, 'train').values()];
  const stride = Math.ceil(all.length / sample);
  const cuts = Array.from({ length: Math.min(MOST_CUTS, Math.ceil(sample / all.length)) }, (_, cut) =>
    Math.round(CUT_SPACING * cut * set.horizon),
  );
  const series = all.filter((_, index) => index % stride === 0);
  return series.flatMap((rows) => cuts.flatMap((cut) => trialsOf(set, rows.slice(0, rows.length - cut))));
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    method: { type: 'string', default: 'best' },
    sets: { type: 'string' },
    sample: { type: 'string', default: '100' },
    ablate: { type: 'boolean', default: false },
  },
});
const sets = listSets(positionals[0], options.sets).map((set) => ({
  name: set.name,
  trials: sampleTrials(set, options.sample),
}));
const scoreAll = () => sets.map(({ trials }) => scoreSet(trials.map((trial) => trial(options.method))));

const results = scoreAll();
for (const [index, scores] of results.entries()) {
  const cells = Object.entries(scores).map(([name, value]) => `${name} ${value.toFixed(3).padStart(7)}`);
  console.log(sets[index].name.padEnd(16), cells.join('  '));
}
const summary = (average, name) => `${name} ${average(results.map((scores) => scores[name])).toFixed(4)}`;
console.log('geometric mean:', summary(geometricMean, 'mase'), summary(geometricMean, 'msis'));
console.log('mean:', summary(mean, 'coverage95'), summary(mean, 'coverage80'));

for (const member of options.ablate ? MEMBERS : []) {
  const { prior } = member;
  member.prior = () => 0;
  const without = scoreAll();
  member.prior = prior;
  const ratios = (name) => without.map((scores, index) => scores[name] / results[index][name]);
  const percent = (ratio) => `${(100 * (ratio - 1)).toFixed(1)}%`;
  const worst = Math.max(...ratios('mase'));
  const changes = ['mase', 'msis', 'ms'].map((name) => `${name} ${percent(geometricMean(ratios(name)))}`);
  console.log(
    `without ${member.name}:`,
    ...changes,
    `most on ${sets[ratios('mase').indexOf(worst)].name}`,
    percent(worst),
  );
}
