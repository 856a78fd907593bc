// The unit of the speed benchmark, one XGBoost "fit", and our trees on the same generated task.
// Run alone, it prints both: node test/bench/speed/trees.js
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { boost } from '../../../dist/engine/boosting/boost.js';
import { Table } from '../../../dist/engine/boosting/table.js';
import { seededRandom } from '../../support/random.js';

const ROWS = 100_000;
const FEATURES = 24;
const SETTINGS = {
  maxTrees: 100,
  maxLeaves: 31,
  maxBins: 256,
  minLeafWeight: 20,
  featureShare: 1,
  isAdditive: false,
  learningRate: 0.1,
  ridge: 1,
  huber: Infinity,
  splitPenalty: 0,
};
/** Debian's python3-xgboost installs for this interpreter. */
const PYTHON = '/usr/bin/python3';

/** Friedman's first regression function, plus a small linear effect of every feature, plus noise. */
function generateTask() {
  const random = seededRandom(1);
  const table = Table.numeric(ROWS, FEATURES);
  const target = new Float64Array(ROWS);
  for (let row = 0; row < ROWS; row++) {
    const x = Array.from({ length: FEATURES }, random.uniform);
    let y = 10 * Math.sin(Math.PI * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4] + random.normal();
    x.forEach((value, feature) => {
      table.values[feature * ROWS + row] = value;
      y += 0.5 * value;
    });
    target[row] = Math.fround(y);
  }
  return { table, target, weights: new Float64Array(ROWS).fill(1) };
}

function quickestOf(runs, measure) {
  return Array.from({ length: runs }, measure).sort((a, b) => a.seconds - b.seconds)[0];
}

/** Returns `{seconds, cpuSeconds, error, version}`, where `error` is the training RMSE. `seconds` is one fit. */
export function measureXgboostFit(runs = 3) {
  const { table, target } = generateTask();
  const folder = mkdtempSync(join(tmpdir(), 'pg-forecast-bench-'));
  try {
    const path = join(folder, 'task.f32');
    writeFileSync(path, table.values);
    writeFileSync(path, Float32Array.from(target), { flag: 'a' });
    const script = fileURLToPath(new URL('xgboost-fit.py', import.meta.url));
    const options = { encoding: 'utf8', env: { ...process.env, OMP_NUM_THREADS: '1' } };
    const fit = () => execFileSync(PYTHON, [script, path, String(ROWS), JSON.stringify(SETTINGS)], options);
    return quickestOf(runs, () => JSON.parse(fit()));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Returns `{seconds, cpuSeconds, error}` for our trees on the same task, binning included. */
export function measureTreesFit(runs = 3) {
  const task = generateTask();
  return quickestOf(runs, () => {
    const started = performance.now();
    const cpuStarted = process.cpuUsage();
    const forest = boost(task, SETTINGS);
    const seconds = (performance.now() - started) / 1000;
    const { user, system } = process.cpuUsage(cpuStarted);
    const squares = forest.predict(task.table).reduce((sum, value, row) => sum + (value - task.target[row]) ** 2, 0);
    return { seconds, cpuSeconds: (user + system) / 1e6, error: Math.sqrt(squares / ROWS) };
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const xgboost = measureXgboostFit();
  const ours = measureTreesFit();
  const ratio = Object.fromEntries(Object.keys(ours).map((key) => [key, ours[key] / xgboost[key]]));
  console.table({ xgboost, ours, ratio });
}
