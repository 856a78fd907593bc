// Loads public sets into Postgres, trains and forecasts through the proxy, and prints the scores beside the peers'.
import { parseArgs } from 'node:util';
import { startPostgres, startProxy } from '../support/index.js';
import { listSets, readPeers, readSeries } from './accuracy/data.js';
import { printHeadlines, printSet } from './accuracy/report.js';
import { scaleOf, scoreSeries, scoreSet } from './accuracy/scores.js';
import { forecastSet } from './accuracy/through-proxy.js';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { method: { type: 'string', default: 'best' }, sets: { type: 'string' } },
});
if (positionals.length !== 1) {
  console.error('usage: npm run bench:accuracy -- DATA_FOLDER [--method best|fast] [--sets NAME,NAME]');
  process.exit(2);
}
const sets = listSets(positionals[0], options.sets);
const peers = readPeers(positionals[0]);

async function scoreThrough(client, set) {
  const points = await forecastSet(client, set, options.method);
  const train = readSeries(set, 'train');
  const scores = scoreSet([...points].map(([series, own]) => scoreSeries(own, scaleOf(train.get(series), set))));
  return { name: set.name, scores, peers: peers.filter((peer) => peer.set === set.name) };
}

const postgres = await startPostgres();
let proxy;
try {
  proxy = await startProxy(postgres.upstreamUrl);
  const client = await proxy.connect();
  const results = [];
  for (const set of sets) {
    results.push(await scoreThrough(client, set));
    printSet(results.at(-1));
  }
  await client.end();
  printHeadlines(results, options.method);
} finally {
  await proxy?.stop();
  await postgres.stop();
}
