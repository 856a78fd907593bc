import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

/** The sets in a data folder: each subfolder with a meta.json, or only those in the comma-separated `names`. */
export function listSets(folder, names) {
  const all = readdirSync(folder).filter((name) => existsSync(join(folder, name, 'meta.json')));
  const chosen = names ? names.split(',') : all.sort();
  return chosen.map((name) => {
    if (!all.includes(name)) throw new Error(`${folder} has no set named ${name}`);
    const meta = JSON.parse(readFileSync(join(folder, name, 'meta.json'), 'utf8'));
    return { ...meta, name, csv: (part) => gunzipSync(readFileSync(join(folder, name, `${part}.csv.gz`))).toString() };
  });
}

/** The files hold no quoted cells. */
export function parseCsv(text) {
  const [header, ...lines] = text.trimEnd().split(/\r?\n/);
  return { columns: header.split(','), rows: lines.map((line) => line.split(',')) };
}

export const numberOrNaN = (cell) => (cell === '' ? Number.NaN : Number(cell));

/** A Map from series name to its rows, each `{ time, y, features }`; times are in milliseconds. */
export function readSeries(set, part) {
  const series = new Map();
  for (const [name, ts, y, ...features] of parseCsv(set.csv(part)).rows) {
    if (!series.has(name)) series.set(name, []);
    const time = Date.parse(ts.length > 10 ? `${ts.replace(' ', 'T')}Z` : ts);
    series.get(name).push({ time, y: numberOrNaN(y), features });
  }
  return series;
}

/** The rows of peers.csv, each an object of its columns. The first `labels` are text, and the rest scores. */
export function readPeers(folder, labels = 2) {
  const { columns, rows } = parseCsv(readFileSync(join(folder, 'peers.csv'), 'utf8'));
  const parse = (cell, index) => [columns[index], index < labels ? cell : numberOrNaN(cell)];
  return rows.map((row) => Object.fromEntries(row.map(parse)));
}
