import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import pino from 'pino';
import { forecastSeries } from '../../../dist/engine/predict/forecast.js';
import { scoreSeries } from '../../../dist/engine/predict/score.js';
import { summarizeSeries } from '../../../dist/engine/predict/summary.js';
import { trainSeries } from '../../../dist/engine/train.js';
import { ALGORITHM_VERSION } from '../../../dist/engine/version.js';
import { startWorkers } from '../../../dist/workers/index.js';
import { seriesAt } from '../../../dist/workers/packing.js';
import { rowsOf, SPEC, trainingJob } from './jobs.js';

const workers = await startWorkers({ threads: 2, logger: pino({ level: 'silent' }) });
after(() => workers.close());

const { predictor } = workers;
const signal = () => new AbortController().signal;
const train = (job) => workers.warehouse('local').train(job, signal());
const trainHere = (lengths) => lengths.map((_, series) => trainSeries(SPEC, seriesAt(rowsOf(lengths), series), 1e6));
const run = (name, models, more) =>
  predictor.run(
    name,
    {
      spec: SPEC,
      algorithmVersion: ALGORITHM_VERSION,
      models,
      rows: null,
      maxGridSteps: 1e6,
      size: 1,
      ask: null,
      ...more,
    },
    signal(),
  );

test('training gives what the engine gives, in one buffer, and takes the rows away', async () => {
  const job = trainingJob([30, 45, 20]);
  const trained = (await train(job)).map(({ value }) => value);
  assert.deepEqual(trained, trainHere([30, 45, 20]));
  assert.equal(new Set(trained.map(({ model }) => model.buffer)).size, 1);
  assert.equal(job.rows.times.buffer.byteLength, 0);
});

test('a series that fails keeps its code, and ends the job only if asked to', async () => {
  const codes = async (stopAtFailure) =>
    (await train(trainingJob([30, 1, 30], { stopAtFailure }))).map(({ failure }) => failure?.code);
  assert.deepEqual(await codes(false), [undefined, '22023', undefined]);
  assert.deepEqual(await codes(true), [undefined, '22023']);
});

test('an unexpected exception becomes an internal error of that series', async () => {
  const [{ failure }] = await train(trainingJob([30], { spec: null }));
  assert.equal(failure.code, 'XX000');
});

test('forecasts come end to end, without the series that failed, and the models stay with the caller', async () => {
  const [first, last] = trainHere([30, 40]).map(({ model }) => model);
  const shared = new Uint8Array(1 << 20);
  shared.set(first, 101);
  const models = [shared.subarray(101, 101 + first.length), Uint8Array.of(1, 2, 3), last];
  const batch = await run('forecast', models, { ask: { horizon: { periods: 4 }, level: 0.9 } });
  assert.deepEqual([...batch.offsets], [0, 4, 4, 8]);
  assert.deepEqual(
    batch.failures.map(({ series, failure }) => [series, failure.code]),
    [[1, 'XX001']],
  );
  const expected = [first, last].map((model) => forecastSeries(SPEC, model, { periods: 4 }, 0.9));
  for (const column of ['times', 'forecast', 'lower', 'upper']) {
    assert.deepEqual([...batch.columns[column]], [...expected[0][column], ...expected[1][column]]);
  }
  assert.deepEqual(models[0], first);
});

test('future rows, scores and summaries go to the right series', async () => {
  const models = trainHere([30, 30]).map(({ model }) => model);
  const later = () => rowsOf([2, 5], 30);
  const noTarget = new Float64Array();
  const ahead = await run('forecast', models, {
    rows: { ...later(), target: noTarget },
    ask: { horizon: null, level: 0.9 },
  });
  assert.deepEqual([...ahead.offsets], [0, 2, 7]);
  assert.doesNotThrow(() => noTarget.slice());
  const { columns } = await run('score', models, { rows: later(), ask: { level: 0.9 } });
  const metrics = models.flatMap((model, series) => scoreSeries(SPEC, model, seriesAt(later(), series), 0.9, 1e6));
  assert.deepEqual(
    [...columns.value],
    metrics.map(({ value }) => value),
  );
  assert.deepEqual(
    [...columns.name.codes].map((code) => columns.name.labels[code]),
    metrics.map(({ name }) => name),
  );
  const { members } = (await run('summary', models)).columns;
  assert.deepEqual(
    [...members.codes].map((code) => JSON.parse(members.labels[code])),
    models.map((model) => summarizeSeries(SPEC, model).members),
  );
});

test('a model of an unknown algorithm version is refused', async () => {
  await assert.rejects(run('summary', [], { algorithmVersion: 999 }), {
    code: '0A000',
    message: /algorithm version 999/,
  });
});

test('without Redis every valid name means the local warehouse', async () => {
  assert.equal(workers.hasRemote, false);
  assert.equal(workers.warehouse('Big One'), workers.warehouse('LOCAL'));
  for (const name of ['', ' ', 'a\nb', '\ud800', 'x'.repeat(256)]) {
    assert.throws(() => workers.warehouse(name), { code: '22023' });
  }
  await new Promise(setImmediate);
  assert.deepEqual(await workers.list(new AbortController().signal), [
    { name: 'local', workers: 2, queued: 0, running: 0 },
  ]);
});
