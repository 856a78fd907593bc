import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { runChart } from '../support/chart.js';
import { startPostgres, startProcess } from '../support/index.js';

test('Chromium draws the page, with series names as text', async (t) => {
  const postgres = await startPostgres();
  t.after(() => postgres.stop());
  const { file, folder } = await runChart(
    t,
    postgres.url,
    `SELECT series, date '2024-01-01' + i AS ts,
            CASE WHEN i < 9 THEN i END AS actual, CASE WHEN i >= 9 THEN i END AS forecast
     FROM unnest(ARRAY['</script><b>bold</b>', 'plain']) AS series, generate_series(0, 11) AS i`,
  );
  const flags = ['--headless', '--no-sandbox', '--disable-background-networking', `--user-data-dir=${folder}/profile`];
  const { stdout, stderr } = await startProcess('chromium', [...flags, '--dump-dom', pathToFileURL(file).href]).exited;
  assert.match(stdout, /<canvas width="[1-9]/, stderr);
  assert.match(stdout, /<option>&lt;\/script&gt;&lt;b&gt;bold&lt;\/b&gt;<\/option><option>plain<\/option>/);
  assert.match(stdout, /<p id="summary">9 observed · 3 forecast from /);
});
