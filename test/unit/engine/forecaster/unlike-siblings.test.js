import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fitForecaster, siblingOptions } from '../../../../dist/engine/fit/forecaster.js';
import { Cohort } from '../../../../dist/engine/fit/pooled/learn.js';
import { fingerprintOf } from '../../../../dist/engine/fit/pooled/lesson.js';
import { decodeLessons, encodeLessons } from '../../../../dist/engine/learn.js';
import { StructuralForecaster } from '../../../../dist/engine/model/algorithm-2/forecaster.js';
import { ByteReader, ByteWriter } from '../../../../dist/engine/numeric/bytes.js';
import { DAY, every, range } from '../series-fixtures.js';
import { normals, seriesOf } from './fixtures.js';

const lessonsOf = (all) => encodeLessons([new Cohort(all, 'fast', () => {}).lesson(null)]);

function bytesOf(series, lessons) {
  const writer = new ByteWriter();
  const options = siblingOptions({ learnAcrossSeries: 'always' }, lessons, series);
  fitForecaster(series, 'fast', options).forecaster.write(writer);
  return writer.finish();
}

test('a new series among siblings with many different seasons borrows only a few of them', () => {
  const next = normals(1);
  const cycle = (period) => range(200, (step) => 100 + (step % period === 0 ? 90 : 0) + next());
  const old = [5, 10, 13, 15, 16, 17, 19, 20, 23, 24, 25, 26, 27].flatMap((period) =>
    range(4, () => seriesOf(cycle(period))),
  );
  const young = seriesOf([100, 101], { times: every(DAY, '2021-01-04', 200).slice(-2) });
  const bytes = bytesOf(young, decodeLessons(lessonsOf(old), 0));
  const { seasons } = StructuralForecaster.read(new ByteReader(bytes), 0);
  assert.ok(seasons.length > 0 && seasons.length <= 4, String(seasons));
});

test('series that were 0 before their launch are told apart', () => {
  const launched = (size) => fingerprintOf(seriesOf(range(60, (step) => (step < 30 ? 0 : size + (step % 3)))));
  assert.notEqual(launched(10), launched(20));
});

test('a model does not depend on whether a sibling that is closed on another weekday came first', () => {
  const next = normals(2);
  const shop = (closed) => {
    const days = range(500, (day) => day + 2).filter((day) => day % 7 !== closed);
    const times = days.map((day) => Date.UTC(2021, 0, 4 + day) * 1000);
    const values = times.map((time) => (new Date(time / 1000).getUTCDate() <= 3 ? 300 : 100) + 9 * next());
    return { ...seriesOf(values, { times }), holidays: [] };
  };
  const [sundays, mondays] = [shop(6), shop(0)];
  const lessons = lessonsOf([shop(6), shop(6), shop(6)]);
  const used = decodeLessons(lessons, 0);
  bytesOf(sundays, used);
  assert.deepEqual(bytesOf(mondays, used), bytesOf(mondays, decodeLessons(lessons, 0)));
});
