import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseFrequency } from '../../../dist/engine/calendar/frequency.js';
import { buildHistory } from '../../../dist/engine/rows/history.js';
import { OuterTimes } from '../../../dist/engine/rows/outer-times.js';
import { findPanel } from '../../../dist/engine/rows/panel.js';
import { at, DAY, every, HOUR, iso, MAX_STEPS, noise, range, rowsOf, specOf } from './series-fixtures.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const days = (from, to) => every(DAY, '2024-01-01', to).slice(from);
const weekly = { frequency: parseFrequency('week') };

/** Each series is its times, with 1 at each, or its rows. */
function align(series, overrides = {}) {
  const base = specOf({ targetAggregation: 'SUM', alignSeries: true, ...overrides });
  const all = series.map((one) =>
    one.times
      ? one
      : rowsOf(
          one,
          one.map(() => 1),
        ),
  );
  const outer = new OuterTimes(base.frequency);
  for (const { times, target } of all)
    for (const [row, time] of times.entries()) if (!Number.isNaN(target[row])) outer.add(time);
  const spec = { ...base, panel: findPanel(base, outer) };
  return all.map((rows) => {
    const { timeline, values, unfinishedSteps, repairs } = buildHistory(spec, rows, MAX_STEPS);
    const [first, next] = [0, values.length + unfinishedSteps].map((step) => iso(timeline.timeAt(step)));
    return {
      first,
      next,
      values: [...values],
      step: timeline.describe(),
      notes: repairs.map(({ what }) => what).join('\n'),
    };
  });
}

test('slow items keep their true rate, even those with one row, with or without a frequency', () => {
  const items = range(300, (item) => days(0, 364).filter((_, day) => Math.abs(noise(item * 400 + day)) < 0.008)).filter(
    (times) => times.length,
  );
  assert.ok(items.some((times) => times.length === 1));
  for (const [config, length] of [
    [weekly, 52],
    [{}, 364],
  ]) {
    const histories = align(items, config);
    assert.deepEqual([...new Set(histories.map(({ next }) => next))], ['2024-12-30']);
    assert.deepEqual(
      histories.map(({ values }) => sum(values)),
      items.map((times) => times.length),
    );
    assert.ok(histories.filter(({ values }) => values.length < length).length <= 1);
  }
});

test('a launch gets no zeros before it, and a stopped item gets them after', () => {
  const gappy = days(200, 364).filter((_, day) => day % 3 === 0);
  const [, launched, recent, uneven, stopped] = align([
    days(0, 364),
    days(200, 364),
    days(361, 364),
    gappy,
    days(0, 100),
  ]);
  assert.deepEqual([launched.first, recent.values, uneven.first], ['2024-07-19', [1, 1, 1], '2024-07-19']);
  assert.deepEqual(
    stopped.values,
    range(364, (day) => Number(day < 100)),
  );
  assert.match(stopped.notes, /after a series' last row were counted as 0/);
});

test('whether the first and last steps are whole is judged by the whole input', () => {
  const [busy, slow, stopped, late] = align(
    [days(3, 143), [days(0, 143)[30], days(0, 143)[141]], days(3, 66), days(141, 143)],
    weekly,
  );
  for (const { next } of [busy, slow, stopped, late]) assert.equal(next, '2024-05-27');
  assert.deepEqual([busy.values, sum(slow.values), stopped.values.slice(7, 10)], [range(19, () => 7), 1, [7, 3, 0]]);
  assert.match(late.notes, /every row lies in a step that was left out/);
});

test('a launch in the middle of a step does not start with a small sum', () => {
  const [, launched] = align([days(0, 140), days(75, 140)], weekly);
  assert.deepEqual(launched.values, new Array(9).fill(7));
});

test('steps of several weeks have one phase', () => {
  const histories = align([days(0, 140), days(7, 140)], { frequency: parseFrequency('2 weeks') });
  assert.deepEqual(
    histories.map(({ next }) => next),
    ['2024-05-20', '2024-05-20'],
  );
});

test('an input far longer than its sample still gives its steps to a single row', () => {
  const events = every(HOUR / 200, '2020-01-01', 3_000_000);
  const outer = new OuterTimes(parseFrequency('hour'));
  for (const time of events) outer.add(time);
  const spec = specOf({ frequency: parseFrequency('hour'), targetAggregation: 'SUM', alignSeries: true });
  assert.equal(findPanel(spec, outer).steps.length, 15_000);
});

test('a day on which nothing ever sells is closed for all', () => {
  const open = days(0, 139).filter((_, day) => day % 7 < 6);
  const [, slow] = align([open, [open[4], open[50]]]);
  assert.deepEqual([slow.step, slow.next, slow.values.length], ['1 day (Mon-Sat)', '2024-05-20', 120]);
});

test('a monthly series among daily ones keeps its step, and gets a 0 only for months that are over', () => {
  const [, monthly] = align([days(0, 260), range(6, (month) => Date.UTC(2024, month, 1) * 1000)]);
  assert.deepEqual([monthly.values, monthly.next], [[1, 1, 1, 1, 1, 1, 0, 0], '2024-09-01']);
});

test('one mistyped year does not stretch the other series', () => {
  const [sound, mistyped] = align([days(0, 140), [...days(0, 140), at('2042-01-01')]], weekly);
  assert.equal(sound.next, '2024-05-20');
  assert.match(mistyped.notes, /long after the rest/);
});

test('NULL targets, and any gap without SUM, stay unknown', () => {
  const withNulls = rowsOf(
    days(0, 40),
    range(40, (day) => (day < 30 ? 1 : Number.NaN)),
  );
  for (const [, short] of [
    align([days(0, 40), withNulls]),
    align([days(0, 40), days(0, 30)], { targetAggregation: 'MEAN' }),
  ]) {
    assert.deepEqual([short.values.length, short.next], [30, '2024-02-10']);
  }
});

test('without alignment, series that end far apart are pointed out', () => {
  const [live, near, stopped] = align([days(0, 40), days(0, 39), days(0, 30)], { alignSeries: false });
  assert.deepEqual([live.notes, near.notes, stopped.next], ['', '', '2024-01-31']);
  assert.match(stopped.notes, /series end far apart/);
});

test('where series always learn from each other, one row takes their steps', () => {
  const config = { targetAggregation: 'MEAN', combineRows: false, alignSeries: false };
  const input = [every(7 * DAY, '2024-01-05', 20), [at('2024-05-17')]];
  const [, single] = align(input, { ...config, learnAcrossSeries: 'always' });
  assert.deepEqual([single.values, single.next], [[1], '2024-05-24']);
  assert.throws(() => align(input, config), /only one observation/);
});

test('the outer times of many events do not depend on their order', () => {
  const times = range(150_000, (index) => at('2020-01-01') + Math.round(Math.abs(noise(index)) * 9000 * HOUR));
  const outerOf = (ordered) => {
    const outer = new OuterTimes(parseFrequency('day'));
    for (const time of ordered) outer.add(time);
    return outer.finish();
  };
  const sorted = times.toSorted((a, b) => a - b);
  const outer = outerOf(times);
  assert.deepEqual([outer.earliest[0], outer.latest.at(-1)], [sorted[0], sorted.at(-1)]);
  for (const order of [sorted, sorted.toReversed()]) assert.deepEqual(outerOf(order), outer);
});
