// Scores the engine on made-up shops, against their known truth. The peer is another build, such as release 1's.
//   npm run bench:mixtures -- [--count 600] [--from 0] [--method fast] [--worst 10] [--peer CHECKOUT/dist]
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { GRAINS, mixture, scoreMixture } from '../support/mixtures.js';
import { specOf } from '../unit/engine/series-fixtures.js';
import { mean } from './accuracy/scores.js';

const FAR_OFF = 0.15;
const text = (initial) => ({ type: 'string', default: initial });
const { values: options } = parseArgs({
  options: { count: text('600'), from: text('0'), method: text('best'), worst: text('0'), peer: text('') },
});

async function engineIn(folder) {
  // Release 1 has both functions in one file.
  const files = ['index.js', 'train.js', 'predict/forecast.js'].map((file) => resolve(folder, 'engine', file));
  return Object.assign({}, ...(await Promise.all(files.filter(existsSync).map((file) => import(pathToFileURL(file))))));
}

const percent = (share) => `${(100 * share).toFixed(2)}%`;
const shops = Array.from({ length: Number(options.count) }, (_, index) => Number(options.from) + index).map((seed) => ({
  seed,
  ...mixture(seed),
}));

async function report(name, folder) {
  const engine = await engineIn(folder);
  const scored = shops.map((shop) => ({ ...shop, ...scoreMixture(engine, specOf({ method: options.method }), shop) }));
  for (const grain of [...GRAINS, 'all']) {
    const own = scored.filter((shop) => grain === 'all' || shop.grain === grain);
    const average = (score) => percent(mean(own.map(score)));
    const cells = [
      `error ${average(({ error }) => error)}`,
      `over ${percent(FAR_OFF)}: ${average(({ error }) => Number(error > FAR_OFF))}`,
      `coverage ${average(({ coverage }) => coverage)}`,
    ];
    console.log(name, grain.padEnd(8), cells.join('  '));
  }
  for (const shop of scored.toSorted((one, other) => other.error - one.error).slice(0, Number(options.worst))) {
    console.log(
      `  seed ${shop.seed}: ${percent(shop.error)}, ${shop.count} ${shop.grain} steps of ${shop.parts.join(', ')}`,
    );
  }
  return mean(scored.map(({ error }) => error));
}

const ours = await report('ours', fileURLToPath(new URL('../../dist', import.meta.url)));
if (options.peer) console.log(`error over the peer's: ${(ours / (await report('peer', options.peer))).toFixed(3)}`);
