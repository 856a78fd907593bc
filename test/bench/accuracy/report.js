import { geometricMean, mean } from './scores.js';

/** The long, seasonal sets on which boosted trees alone should match LightGBM. */
const TREE_SETS = ['m4_hourly', 'nn5_daily', 'bike_hour', 'vic_elec_30min'];
const SCORES = ['mase', 'smape', 'msis', 'coverage95', 'coverage80'];

const figure = (value) => (Number.isFinite(value) ? value.toFixed(3) : '');
const line = (name, cells) => name.padEnd(20) + cells.map((cell) => cell.padStart(12)).join('');

function overBestPeer({ scores, peers }, score) {
  return scores[score] / Math.min(...peers.map((peer) => peer[score]).filter(Number.isFinite));
}

export function printSet(result) {
  const { name, scores, peers } = result;
  const rows = [{ peer: 'pg-forecast', ...scores }, ...peers.map((peer) => ({ ...peer, coverage95: peer.coverage }))];
  console.log(line(name, SCORES));
  for (const row of rows) {
    const cells = SCORES.map((score) => figure(row[score]));
    console.log(line(`  ${row.peer}`, cells));
  }
  console.log(
    line('  over the best peer', [overBestPeer(result, 'mase'), null, overBestPeer(result, 'msis')].map(figure)),
  );
  console.log(`  total forecast / total actual: ${figure(scores.total)}\n`);
}

export function printHeadlines(results, method) {
  const print = (what, value) => console.log(`${what.padEnd(70)} ${figure(value)}`);
  const overBest = (score) => results.map((result) => overBestPeer(result, score));
  const worst = Math.max(...overBest('mase'));
  console.log(`method ${method}, ${results.length} sets`);
  print("MASE over the best peer's, geometric mean", geometricMean(overBest('mase')));
  print(`the same on the worst set, ${results[overBest('mase').indexOf(worst)].name}`, worst);
  print("MSIS over the best peer's, geometric mean", geometricMean(overBest('msis')));
  print('coverage of 95% intervals, mean', mean(results.map(({ scores }) => scores.coverage95)));
  print('coverage of 80% intervals, mean', mean(results.map(({ scores }) => scores.coverage80)));

  const carparts = results.find(({ name }) => name === 'carparts');
  if (carparts) print('carparts, total forecast / total actual', carparts.scores.total);
  const treeSets = results.filter(({ name }) => TREE_SETS.includes(name));
  if (method !== 'fast' || treeSets.length < TREE_SETS.length) return;
  const overLightgbm = ({ scores, peers }) => scores.mase / peers.find(({ peer }) => peer === 'lightgbm').mase;
  print(`MASE over lightgbm's on ${TREE_SETS.join(', ')}`, geometricMean(treeSets.map(overLightgbm)));
}
