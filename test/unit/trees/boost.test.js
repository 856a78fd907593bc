import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { boost } from '../../../dist/engine/boosting/boost.js';
import { Forest } from '../../../dist/engine/boosting/forest.js';
import { Table } from '../../../dist/engine/boosting/table.js';
import { treesKernel } from '../../../dist/engine/boosting/trees-kernel.js';
import { ByteReader, ByteWriter } from '../../../dist/engine/numeric/bytes.js';
import { seededRandom } from '../../support/random.js';
import { referenceBoost } from './reference.js';

const FUZZ_FACTOR = Number(process.env.FUZZ_FACTOR ?? 1);
const SETTINGS = {
  maxTrees: 60,
  maxLeaves: 6,
  maxBins: 256,
  minLeafWeight: 3,
  featureShare: 1,
  isAdditive: false,
  learningRate: 0.3,
  ridge: 1,
  huber: Infinity,
  splitPenalty: 0,
};

function tableOf(columns, isCategorical = columns.map(() => false)) {
  const table = new Table(columns[0].length, isCategorical);
  for (const [index, column] of columns.entries()) table.column(index).set(column);
  return table;
}

function sampleOf(columns, target, isCategorical) {
  const weights = new Float64Array(target.length).fill(1);
  return { table: tableOf(columns, isCategorical), target: Float64Array.from(target), weights };
}

const generate = (length, at) => Array.from({ length }, (_, row) => at(row));

function assertNear(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  for (const [row, value] of expected.entries()) {
    assert.ok(Math.abs(actual[row] - value) <= tolerance, `row ${row}: ${actual[row]} is not near ${value}`);
  }
}

/** Numbers with NULLs and ties, a three-way category, and whole weights. */
function mixedSample(seed, rows, numbers) {
  const { uniform, normal } = seededRandom(seed);
  const number = () => (uniform() < 0.15 ? Number.NaN : Math.round(8 * normal()) / 4);
  const columns = [generate(rows, () => Math.floor(3 * uniform())), ...generate(numbers, () => generate(rows, number))];
  const target = generate(rows, (row) => 3 * (columns[0][row] === 1) + (columns[1][row] || 2) ** 2 + normal());
  const isCategorical = columns.map((_, index) => index === 0);
  return {
    ...sampleOf(columns, target, isCategorical),
    weights: Float64Array.from(target, () => 1 + (uniform() < 0.3)),
  };
}

function encode(forest) {
  const writer = new ByteWriter();
  forest.write(writer);
  return writer.finish();
}

test('the trees fit what a slow, obvious version fits', () => {
  for (let seed = 1; seed <= 12; seed++) {
    const sample = mixedSample(seed, 80 + 3 * seed, 1 + (seed % 6));
    const settings = { ...SETTINGS, maxTrees: 4, maxLeaves: 2 + (seed % 5) };
    assertNear(boost(sample, settings, 0).predict(sample.table), referenceBoost(sample, settings), 1e-4);
  }
});

test('NULLs go the way that they were seen to belong, or else with the majority', () => {
  const values = generate(90, (row) => (row % 3 === 0 ? Number.NaN : row));
  for (const [nullTarget, column] of [
    [0, values],
    [10, values],
    [5, values],
    [10, generate(90, (row) => row)],
  ]) {
    const target = column.map((value) => (Number.isNaN(value) ? nullTarget : value < 20 ? 0 : 10));
    const forest = boost(sampleOf([column], target), SETTINGS);
    assertNear(forest.predict(tableOf([[Number.NaN, -5, 500]])), [nullTarget, 0, 10], 0.01);
  }
});

test('one split parts any two sets of categories, and an unseen category joins the larger', () => {
  const categories = generate(620, (row) => row % 62);
  const effect = (category) => (category % 5 === 1 ? 7 : 0);
  const sample = sampleOf([categories], categories.map(effect), [true]);
  const forest = boost(sample, { ...SETTINGS, maxBins: 8, maxTrees: 1, maxLeaves: 2, learningRate: 1, ridge: 0 });
  assertNear(forest.predict(sample.table), categories.map(effect), 1e-5);
  assertNear(forest.predict(tableOf([[62, Number.NaN, 1e9, -1]], [true])), [0, 0, 0, 0], 1e-5);
});

test('a flag that is set in a few of many rows is found', () => {
  const flag = generate(50_001, (row) => Number(row % 12_000 === 7));
  const sample = sampleOf(
    [flag],
    flag.map((value) => 50 * value),
  );
  const forest = boost(sample, { ...SETTINGS, maxBins: 16, huber: 2 }, 0);
  assertNear(forest.predict(sample.table), sample.target, 0.01);
});

test('additive trees leave an interaction unfitted', () => {
  const columns = [generate(40, (row) => row % 2), generate(40, (row) => (row >> 1) % 2)];
  const sample = sampleOf(
    columns,
    generate(40, (row) => 4 * columns[0][row] * columns[1][row]),
  );
  const cornersOf = (isAdditive) =>
    boost(sample, { ...SETTINGS, isAdditive })
      .predict(sample.table)
      .subarray(0, 4);
  assertNear(cornersOf(true), [-1, 1, 1, 3], 0.01);
  assertNear(cornersOf(false), [0, 0, 0, 4], 0.01);
});

test('boosting stops early on a constant and on noise', () => {
  const { normal } = seededRandom(5);
  const columns = generate(3, () => generate(500, normal));
  assert.equal(
    boost(
      sampleOf(
        columns,
        generate(500, () => 4),
      ),
      SETTINGS,
    ).sizes.length,
    0,
  );
  assert.equal(boost(sampleOf(columns, generate(500, normal)), { ...SETTINGS, splitPenalty: 8 }).sizes.length, 0);
});

test('the Huber loss resists outliers', () => {
  const flag = generate(200, (row) => row % 2);
  const target = flag.map((value, row) => 10 * value + (row === 50 ? 1000 : 0));
  const forest = boost(sampleOf([flag], target), { ...SETTINGS, huber: 0.2 }, 0);
  assertNear(forest.predict(tableOf([[0, 1]])), [0, 10], 0.1);
});

test('a fit does not depend on the fits before it', () => {
  const fit = () => encode(boost(mixedSample(1, 101, 2), { ...SETTINGS, featureShare: 0.5 }));
  const first = fit();
  boost(mixedSample(2, 3000, 9), { ...SETTINGS, maxTrees: 3 });
  assert.deepEqual(fit(), first);
});

test('the memory of a large job is let go', () => {
  treesKernel.run((workspace) => workspace.allocate(2 ** 28));
  boost(mixedSample(1, 100, 2), SETTINGS);
  assert.ok(treesKernel.run((workspace) => workspace.bytes.length) < 2 ** 22);
});

test('a stored forest predicts the same, and a forged one is refused or harmless', () => {
  const sample = mixedSample(3, 150, 2);
  const forest = boost(sample, { ...SETTINGS, maxTrees: 5 });
  const bytes = encode(forest);
  assert.deepEqual(Forest.read(new ByteReader(bytes), 3).predict(sample.table), forest.predict(sample.table));
  assert.throws(() => Forest.read(new ByteReader(bytes), 1), { code: 'XX001' });

  const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const survives = (changes) => {
    const forged = bytes.slice();
    for (const [index, value] of changes) forged[index] = value;
    try {
      return Forest.read(new ByteReader(forged), 3).predict(sample.table).every(Number.isFinite);
    } catch (error) {
      return error.code === 'XX001';
    }
  };
  fc.assert(fc.property(edits, survives), { seed: 1, numRuns: 500 * FUZZ_FACTOR });
});
