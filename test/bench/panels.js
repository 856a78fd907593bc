// Forecasts panels of related series through the proxy, at each of their cut-offs, and prints the scores beside the peers'.
import { parseArgs } from 'node:util';
import { startPostgres, startProxy } from '../support/index.js';
import { readPanels, thinCutoffs } from './panels/data.js';
import { printHeadlines, printPanel } from './panels/report.js';
import { runTasks, TASKS } from './panels/tasks.js';
import { trainPanel } from './panels/through-proxy.js';

const USAGE = `usage: npm run bench:panels -- PANELS_FOLDER [flags]
  --method best|fast
  --panels NAME,NAME
  --tasks ${TASKS}
  --every N        take every Nth cut-off, counting back from the last
  --config JSON    further config keys for CREATE; null leaves one out`;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    method: { type: 'string', default: 'best' },
    panels: { type: 'string' },
    tasks: { type: 'string', default: TASKS.join() },
    every: { type: 'string', default: '1' },
    config: { type: 'string', default: '{}' },
  },
});
const tasks = options.tasks.split(',');
if (positionals.length !== 1 || !tasks.every((task) => TASKS.includes(task)) || !/^[1-9]\d*$/.test(options.every)) {
  console.error(USAGE);
  process.exit(2);
}
const every = Number(options.every);
const chosenConfig = { method: options.method, ...JSON.parse(options.config) };
const panels = readPanels(positionals[0], options.panels);

const postgres = await startPostgres();
let proxy;
try {
  proxy = await startProxy(postgres.upstreamUrl);
  const client = await proxy.connect();
  const results = [];
  for (const panel of panels) {
    const train = (series, config) => trainPanel(client, panel, series, { ...config, ...chosenConfig });
    results.push(await runTasks(panel, thinCutoffs(panel, every), tasks, train));
    printPanel(results.at(-1));
  }
  await client.end();
  console.log(`${results.length} panels, ${JSON.stringify(chosenConfig)}`);
  if (every > 1) console.log("The peers' scores are over all cut-offs, so the ratios to them are only a guide.");
  printHeadlines(results);
} finally {
  await proxy?.stop();
  await postgres.stop();
}
