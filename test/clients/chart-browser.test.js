import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { runChart } from '../support/chart.js';
import { startProcess, useStack } from '../support/index.js';
import { createByShop, noisyShops } from '../support/sales.js';

const stack = useStack();

function openInChromium(file, folder) {
  const flags = ['--headless', '--no-sandbox', '--disable-background-networking', `--user-data-dir=${folder}/profile`];
  return startProcess('chromium', [...flags, '--dump-dom', pathToFileURL(file).href]).exited;
}

test('Chromium draws the page, with series names as text', async (t) => {
  const { file, folder } = await runChart(
    t,
    stack.postgres.url,
    `SELECT series, date '2024-01-01' + i AS ts,
            CASE WHEN i < 9 THEN i END AS actual, CASE WHEN i >= 9 THEN i END AS forecast
     FROM unnest(ARRAY['</script><b>bold</b>', 'plain']) AS series, generate_series(0, 11) AS i`,
  );
  const { stdout, stderr } = await openInChromium(file, folder);
  assert.match(stdout, /<canvas width="[1-9]/, stderr);
  assert.match(stdout, /<option>&lt;\/script&gt;&lt;b&gt;bold&lt;\/b&gt;<\/option><option>plain<\/option>/);
  assert.match(stdout, /<p id="summary">9 observed · 3 forecast from /);
});

test("Chromium draws a model's backtest, parts and anomalies, for the series that is searched for", async (t) => {
  const input = `SELECT shop, day, CASE WHEN shop = 21 AND day = '2020-01-03' THEN 900 ELSE units END AS units FROM (${noisyShops(21, 120)}) n`;
  await stack.rows(createByShop('shops', { input }));
  const { file, folder } = await runChart(t, stack.proxy.url, ['--model', 'shops']);
  const typing =
    "const box = document.getElementById('filter'); box.value = '21'; box.dispatchEvent(new Event('input'))";
  appendFileSync(file, `<script type="module">${typing}</script>`);
  const { stdout, stderr } = await openInChromium(file, folder);
  assert.match(stdout, /<select id="series"><option>21<\/option><\/select>/, stderr);
  assert.match(
    stdout,
    /<p id="verdict">On \d+ steps that it had not seen, the model was off by [\d.]+ on average, and the baseline/,
  );
  assert.equal(stdout.match(/<figcaption>trend<output>\d/g).length, 1);
  assert.match(stdout, /<td>spike<\/td><td>Jan 3, 2020/);
});
