// Runs the recipes of docs/retraining.md, with only the port, the password and the hour changed.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { PASSWORD, startProcess, temporaryFolder, useStack, waitFor } from '../support/index.js';
import { codeBlocks } from '../support/markdown.js';
import { DEBIAN_BIN } from '../support/postgres-tools.js';
import { SMALL_SAMPLE } from '../support/sales.js';

const blocks = (wanted) =>
  codeBlocks('docs/retraining.md').flatMap(({ language, code }) => (language === wanted ? [code] : []));
const NEW_DAY = "INSERT INTO sample_sales SELECT store, day + 1, sales + 1 FROM sample_sales WHERE day = '2024-01-31'";

/** `retrain` runs the job once, and gives its error, if any. */
async function checkRecipe({ proxy, postgres }, retrain) {
  const firstDay = async () => (await proxy.query("SELECT ts::text FROM TABLE(nightly!FORECAST('seaside', 1))"))[0].ts;
  assert.equal(await retrain(), undefined);
  assert.equal(await firstDay(), '2024-02-01');
  await postgres.query(NEW_DAY);
  assert.equal(await retrain(), undefined);
  assert.equal(await firstDay(), '2024-02-02');
  await postgres.query('ALTER TABLE sample_sales RENAME sales TO takings');
  assert.match(await retrain(), /ERROR:.*"sales"/);
  assert.equal(await firstDay(), '2024-02-02');
}

describe('cron and psql', () => {
  const stack = useStack({ postgres: { hba: 'host all all 127.0.0.1/32 scram-sha-256' }, setup: SMALL_SAMPLE });

  test('retrain a model, and a failure leaves the old one', async (t) => {
    const home = temporaryFolder();
    t.after(() => home.remove());
    const local = (language) => blocks(language)[0].replace('6543', stack.proxy.port).replace('PASSWORD', PASSWORD);
    writeFileSync(join(home.path, 'retrain.sql'), local('sql'));
    writeFileSync(join(home.path, '.pgpass'), local('text'), { mode: 0o600 });
    // cron would take a % for the end of the command.
    const [, command] = /^(?:[\d*]+ ){5}([^%]+)$/.exec(local('crontab'));
    const asCron = ['-i', `HOME=${home.path}`, 'PATH=/usr/bin:/bin', '/bin/sh', '-c', command];
    await checkRecipe(stack, async () => {
      const { code } = await startProcess('env', asCron).exited;
      if (code === 0) return undefined;
      assert.equal(code, 3);
      return readFileSync(join(home.path, 'retrain.log'), 'utf8');
    });
  });
});

describe('pg_cron', () => {
  const stack = useStack({
    postgres: { bin: DEBIAN_BIN, settings: { shared_preload_libraries: 'pg_cron' } },
    setup: `CREATE EXTENSION pg_cron; ${SMALL_SAMPLE}`,
  });

  test('retrains a model, and a failure leaves the old one', async () => {
    const [schedule, history] = blocks('pg_cron');
    // A restart then runs the job, which spares the wait for the next minute.
    await stack.proxy.query(schedule.replace('6543', stack.proxy.port).replace('30 2 * * *', '@reboot'));
    let runs = 0;
    await checkRecipe(stack, async () => {
      await stack.postgres.restart();
      runs++;
      const { status, return_message } = await waitFor(async () => {
        const rows = await stack.postgres.query(history);
        return rows.length === runs && ['succeeded', 'failed'].includes(rows[0].status) && rows[0];
      }, 'the job to end');
      return status === 'failed' ? return_message : undefined;
    });
  });
});
