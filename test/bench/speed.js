// Measures pg-forecast and its peers in one run. Needs Linux, psql, pgbench, and Debian's python3-xgboost,
// r-cran-forecast and pgbouncer.
//   npm run bench:speed -- [DATA_FOLDER] [--panels PANELS_FOLDER] [--only training,relay] [--daily-series 30000]
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { startPostgres } from '../support/index.js';
import { adhoc } from './speed/ad-hoc.js';
import { forecasting } from './speed/forecasting.js';
import { inSeconds, report } from './speed/harness.js';
import { monthly } from './speed/monthly.js';
import { others } from './speed/others.js';
import { daily, panels } from './speed/panels.js';
import { questions } from './speed/questions.js';
import { relay, streaming, tls } from './speed/relay.js';
import { large, threads, training } from './speed/training.js';
import { measureTreesFit, measureXgboostFit } from './speed/trees.js';

function trees({ xgboost }) {
  const ours = measureTreesFit();
  report('our trees on the same task', ours.seconds / xgboost.seconds, 'fits', { most: 0.5 }, inSeconds(ours.seconds));
  report("  training error over XGBoost's", ours.error / xgboost.error, 'times', { most: 1.01 });
}

const PARTS = {
  trees,
  training,
  threads,
  monthly,
  panels,
  forecasting,
  questions,
  adhoc,
  relay,
  tls,
  streaming,
  others,
  large,
  daily,
};

const { values, positionals } = parseArgs({
  options: {
    only: { type: 'string' },
    panels: { type: 'string' },
    'daily-series': { type: 'string', default: '30000' },
  },
  allowPositionals: true,
});
const chosen = values.only?.split(',') ?? Object.keys(PARTS);
const unknown = chosen.find((name) => !(name in PARTS));
if (unknown) throw new Error(`no part named ${unknown}; the parts are ${Object.keys(PARTS).join(', ')}`);
const dailySeries = Number(values['daily-series']);
if (!Number.isInteger(dailySeries) || dailySeries < 1) throw new Error('--daily-series takes a count');
const inputs = { dataFolder: positionals[0], panelsFolder: values.panels, dailySeries };

const xgboost = measureXgboostFit();
const postgres = await startPostgres({ settings: { shared_buffers: '2GB', max_wal_size: '8GB', autovacuum: 'off' } });
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, Postgres ${postgres.majorVersion}`,
);
report(`one fit: XGBoost ${xgboost.version}`, xgboost.seconds, 's');
try {
  for (const name of chosen) await PARTS[name]({ postgres, xgboost, fit: xgboost.seconds, ...inputs });
} finally {
  await postgres.stop();
}
