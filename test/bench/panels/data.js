// Reads panels, and cuts them into a task's training rows and actual values. Days are text, as in '2024-01-31'.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listSets, parseCsv, readPeers } from '../accuracy/data.js';

const YOUNG_EVERY = 4;

export const keyOf = (parts) => JSON.stringify(parts);

/** Each `{ key, family, member, rows }`, in byte order of the key. A row is `{ ts, y }`, and no step is missing. */
function readMembers(set) {
  const series = new Map();
  for (const [family, member, ts, y] of parseCsv(set.csv('rows')).rows) {
    const key = keyOf([family, member]);
    if (!series.has(key)) series.set(key, { key, family, member, rows: [] });
    series.get(key).rows.push({ ts, y: Number(y) });
  }
  return [...series.values()].sort((a, b) => Buffer.compare(Buffer.from(a.key), Buffer.from(b.key)));
}

function readPublicHolidays(file) {
  const rows = existsSync(file) ? parseCsv(readFileSync(file, 'utf8')).rows : [];
  return new Set(rows.filter((row) => row.at(-1) === '1').map(([day]) => day));
}

/** All panels of a folder, or the comma-separated `names`: meta.json, with `series`, `holidays` and `peers`. */
export function readPanels(folder, names) {
  const peers = readPeers(folder, 3);
  return listSets(folder, names).map((set) => ({
    ...set,
    series: readMembers(set),
    holidays: readPublicHolidays(join(folder, set.name, 'holidays.csv')),
    peers: peers.filter((peer) => peer.panel === set.name),
  }));
}

/** Every `nth` cut-off, counting back from the last. */
export const thinCutoffs = ({ cutoffs }, nth) => cutoffs.filter((_, index) => (cutoffs.length - 1 - index) % nth === 0);

/**
 * The series at a cut-off, each with its uncut `history`, the `train` rows that the product sees, the `actual` rows of
 * the horizon, and whether it is `scored`.
 */
export function cutPanel(panel, cutoff, { young = false } = {}) {
  return panel.series.map(({ rows, ...names }, index) => {
    const history = rows.filter(({ ts }) => ts < cutoff);
    const isYoung = young && index % YOUNG_EVERY === 0;
    return {
      ...names,
      history,
      train: isYoung ? history.slice(-panel.young_steps) : history,
      actual: rows.slice(history.length, history.length + panel.horizon),
      scored: isYoung || !young,
    };
  });
}
