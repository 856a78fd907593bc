import { geometricMean, mean } from '../accuracy/scores.js';

const STEP_SCORES = ['points', 'mase', 'coverage', 'holiday_mase', 'holiday_coverage', 'total'];
const TOTAL_SCORES = ['totals', 'coverage', 'over_by_hand', 'added_coverage', 'rooted_coverage'];
const COUNTS = ['points', 'totals'];
/** The peer whose MASE each task's is divided by. */
const REFERENCE = { whole: 'release_1', young: 'borrowed' };

const figure = (value, digits = 3) => (Number.isFinite(value) ? value.toFixed(digits) : '');
const printLine = (name, cells) =>
  console.log((name.padEnd(30) + cells.map((cell) => cell.padStart(17)).join('')).trimEnd());
const cellsOf = (row, scores) => scores.map((score) => figure(row[score], COUNTS.includes(score) ? 0 : 3));
const peersOf = ({ panel }, task) => panel.peers.filter((peer) => peer.task === task);

function overReference(result, task) {
  return result[task].mase / peersOf(result, task).find(({ peer }) => peer === REFERENCE[task])?.mase;
}

export function printPanel(result) {
  console.log(result.panel.name);
  for (const task of Object.keys(REFERENCE).filter((name) => result[name])) {
    printLine(`  ${task}`, STEP_SCORES);
    for (const row of [{ peer: 'pg-forecast', ...result[task] }, ...peersOf(result, task)]) {
      printLine(`    ${row.peer}`, cellsOf(row, STEP_SCORES));
    }
    printLine(`    over ${REFERENCE[task]}`, ['', figure(overReference(result, task))]);
  }
  if (result.series) {
    printLine('  totals', TOTAL_SCORES);
    for (const per of ['series', 'family']) printLine(`    per ${per}`, cellsOf(result[per], TOTAL_SCORES));
  }
  if (result.bytesPerSeries) printLine('  stored bytes per series', [figure(result.bytesPerSeries, 0)]);
  console.log();
}

export function printHeadlines(results) {
  const print = (what, value) => console.log(`${what.padEnd(80)} ${figure(value)}`);
  const each = (task, score) => results.map((result) => result[task][score]);
  for (const task of Object.keys(REFERENCE).filter((name) => results[0][name])) {
    const ratios = results.map((result) => overReference(result, task));
    const worst = Math.max(...ratios);
    print(`${task}: MASE over ${REFERENCE[task]}'s, geometric mean`, geometricMean(ratios));
    print(`${task}: the same on the worst panel, ${results[ratios.indexOf(worst)]?.panel.name}`, worst);
    print(`${task}: coverage of 95% intervals, mean`, mean(each(task, 'coverage')));
    print(`${task}: total forecast / total actual, geometric mean`, geometricMean(each(task, 'total')));
  }
  if (!results[0].series) return;
  for (const per of ['series', 'family']) {
    print(`totals per ${per}: coverage of 80% intervals, mean`, mean(each(per, 'coverage')));
    const overByHand = geometricMean(each(per, 'over_by_hand'));
    print(`totals per ${per}: Winkler score over the better rule by hand, geometric mean`, overByHand);
  }
}
