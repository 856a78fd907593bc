import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/common/errors.js';
import { CHUNK_BYTES, toChunks } from '../../../dist/workers/remote/chunks.js';
import { decodeJob, decodeLearned, decodeResult, encodeJob, encodeResult } from '../../../dist/workers/remote/codec.js';
import { parseRedisUrl } from '../../../dist/workers/remote/redis-url.js';
import { Gate } from '../../../dist/workers/remote/waiting.js';
import { rowsOf, SPEC, trainingJob } from './jobs.js';

const RUNS = { seed: 7, numRuns: 200 * Number(process.env.FUZZ_FACTOR ?? 1) };
const DAMAGED = { code: 'XX001' };

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const jobs = fc
  .tuple(fc.array(fc.nat(5), { maxLength: 4 }), fc.array(fc.string({ unit: 'grapheme' }), { maxLength: 3 }))
  .filter(([, names]) => !names.join('').includes('\0'))
  .chain(([lengths, names]) => {
    const { offsets } = rowsOf(lengths);
    const size = { minLength: offsets.at(-1), maxLength: offsets.at(-1) };
    const column = (cell) => fc.array(cell, size).map((cells) => Float64Array.from(cells));
    const values = column(fc.oneof(finite, fc.constant(Number.NaN)));
    const spec = { ...SPEC, features: names.map((name) => ({ name, kind: 'numeric', aggregation: 'SUM' })) };
    return fc
      .tuple(column(finite), values, fc.tuple(...names.map(() => values)))
      .map(([times, target, features]) => trainingJob([], { spec, rows: { offsets, times, target, features } }));
  });

const outcomes = fc.array(
  fc.oneof(
    fc.string().map((message) => ({ failure: { code: '22023', message, hint: 'Mend it.' } })),
    fc.tuple(fc.uint8Array(), fc.nat()).map(([model, count]) => ({
      value: { model, repairs: [{ severity: 'NOTICE', what: 'gaps', whatOfOne: 'gap', count }] },
    })),
  ),
);
const jobOf = (series) => trainingJob(series.map(() => 1));

test("a job brings each series' holidays and key words, and the model's holidays", () => {
  const rows = { ...rowsOf([2, 3]), calendars: ['AAAA', ''], keyWords: [[0, 2 ** 32 - 1], []] };
  const job = trainingJob([], { spec: { ...SPEC, holidays: 'AAEA' }, rows });
  assert.deepEqual(decodeJob([...encodeJob(job)]), job);
});

test('the first pass goes as a job, and its lessons come back and go with the training jobs', () => {
  const learning = { spec: SPEC, rows: rowsOf([2, 3]), maxGridSteps: 10, part: 'folds' };
  assert.deepEqual(decodeJob([...encodeJob(learning)]), learning);
  const lessons = [Uint8Array.of(1, 2, 3), Uint8Array.of(4)];
  assert.deepEqual(decodeLearned([...encodeResult({ value: lessons[0] })]), lessons[0]);
  assert.throws(() => decodeLearned([...encodeResult({ value: [] })]), DAMAGED);
  const job = trainingJob([2, 3], { lessons });
  assert.deepEqual(decodeJob([...encodeJob(job)]), job);
});

test('a job comes back bit for bit, wherever its chunks are cut', () => {
  const property = fc.property(jobs, fc.nat(), (job, cut) => {
    const bytes = Buffer.concat([...encodeJob(job)]);
    const at = cut % bytes.length;
    assert.deepEqual(decodeJob([bytes.subarray(0, at), Buffer.alloc(0), bytes.subarray(at)]), job);
  });
  fc.assert(property, RUNS);
});

test('outcomes come back as they were', () => {
  const property = fc.property(outcomes, (value) => {
    assert.deepEqual(decodeResult([...encodeResult({ value })], jobOf(value)), value);
  });
  fc.assert(property, RUNS);
});

test('a huge series goes in bounded chunks, at eight bytes a value', () => {
  const job = trainingJob([100_000]);
  const chunks = [...encodeJob(job)];
  assert.ok(chunks.every((chunk) => chunk.length <= CHUNK_BYTES));
  assert.ok(Buffer.concat(chunks).length < 100_000 * 16 + 500);
  assert.deepEqual(decodeJob(chunks), job);
});

test('a payload that is cut short or too long is refused', () => {
  const property = fc.property(jobs, fc.nat(), (job, cut) => {
    const bytes = Buffer.concat([...encodeJob(job)]);
    assert.throws(() => decodeJob([bytes.subarray(0, cut % bytes.length)]), DAMAGED);
    assert.throws(() => decodeJob([bytes, Buffer.alloc(1)]), DAMAGED);
  });
  fc.assert(property, RUNS);
});

test('fuzz: changed bytes give a whole value or a SqlError', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const survives = (chunks, changes, decode) => {
    const bytes = Buffer.concat([...chunks]);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    try {
      return decode([bytes]);
    } catch (error) {
      assert.ok(error instanceof SqlError, error);
    }
  };
  const property = fc.property(jobs, outcomes, edits, (job, value, changes) => {
    const rows = survives(encodeJob(job), changes, decodeJob)?.rows;
    if (rows) assert.ok(rows.times.every(Number.isFinite) && rows.offsets.at(-1) === rows.times.length);
    const result = survives(encodeResult({ value }), changes, (chunks) => decodeResult(chunks, jobOf(value)));
    if (result) assert.equal(result.length, value.length);
  });
  fc.assert(property, RUNS);
});

test('a header is not believed beyond the bytes that came with it', () => {
  const header = { spec: SPEC, rowCounts: [2 ** 50], maxGridSteps: 1, stopAtFailure: false, lessonBytes: [] };
  assert.throws(() => decodeJob([...toChunks(header, [])]), DAMAGED);
  const series = [{ modelBytes: 2 ** 50, repairs: [] }];
  assert.throws(() => decodeResult([...toChunks({ series }, [])], trainingJob([1])), DAMAGED);
});

test('an infinite value is refused', () => {
  const job = trainingJob([3]);
  job.rows.target[1] = Number.POSITIVE_INFINITY;
  assert.throws(() => decodeJob([...encodeJob(job)]), DAMAGED);
});

test('a result may end early only at a failure, and only if the job said so', () => {
  const failure = { code: '22023', message: 'too short' };
  const trained = { value: { model: Uint8Array.of(1), repairs: [] } };
  const decode = (value, stopAtFailure) =>
    decodeResult([...encodeResult({ value })], trainingJob([1, 1, 1], { stopAtFailure }));
  assert.equal(decode([trained, { failure }], true).length, 2);
  assert.throws(() => decode([trained, { failure }], false), DAMAGED);
  assert.throws(() => decode([trained, trained], true), DAMAGED);
  assert.throws(() => decodeResult([...encodeResult({ failure })], trainingJob([1])), failure);
});

test('a gate keeps to its limit and its order, and lets heavier work through alone', async () => {
  const property = fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 15 })), async (weights) => {
    const gate = new Gate(10);
    const [inside, order] = [new Set(), []];
    const work = async (index) => {
      order.push(index);
      inside.add(index);
      const load = [...inside].reduce((sum, other) => sum + weights[other], 0);
      await new Promise(setImmediate);
      assert.ok(load <= 10 || inside.size === 1);
      inside.delete(index);
    };
    await Promise.all(weights.map((weight, index) => gate.pass(weight, () => work(index))));
    assert.deepEqual(order, [...weights.keys()]);
  });
  await fc.assert(property, RUNS);
});

test('Redis URLs are parsed, and a bad one is not repeated', () => {
  assert.deepEqual(parseRedisUrl('rediss://ann:p%40ss@queue.example:7000/3'), {
    host: 'queue.example',
    port: 7000,
    db: 3,
    username: 'ann',
    password: 'p@ss',
    tls: { servername: 'queue.example' },
  });
  const { host, port, db, tls } = parseRedisUrl('redis://[::1]');
  assert.deepEqual([host, port, db, tls], ['::1', 6379, 0, undefined]);
  for (const url of ['secret', 'http://:secret@h', 'redis://:secret%@h', 'redis://h/secret', 'redis://h?x=secret']) {
    assert.throws(
      () => parseRedisUrl(url),
      ({ message }) => /^the Redis URL/.test(message) && !message.includes('secret'),
    );
  }
});
