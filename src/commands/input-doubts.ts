/** Points out training input that can be used as it is, but is unlikely to be what the user meant. */
import { forEachInSlices } from '../common/slices.js';
import { quoteIdentifier } from '../common/sql-text.js';
import type { ModelSpec } from '../engine/types.js';
import type { InputColumn } from '../storage/input/columns.js';
import type { InputSeries } from '../storage/input/read.js';
import { looseSpelling } from '../storage/input/text-values.js';
import { shownKey } from '../storage/series-key.js';
import type { Client } from './client.js';

const FEWEST_NUMBERED_ROWS = 12;
const MOST_ROWS_CHECKED = 10_000;
/** Deleted rows leave holes in the numbers. */
const EVEN_SHARE = 0.9;
const NAMED_AS_ID = /(^|[\W_])id$|^(index|row_?(num(ber)?|id))$/i;

/** Spaces at the ends of a combined key's parts count no more than at those of a plain key. */
function looseKey(key: Buffer, isCombined: boolean): string {
  const text = looseSpelling(key.toString());
  return isCombined ? text.replace(/ ?" ?/g, '') : text;
}

export async function warnOfTwinKeys(column: InputColumn, { keys }: InputSeries, client: Client): Promise<void> {
  const isCombined = column.category === 'A' || column.keyType.name === 'jsonb';
  if (!column.isCollatable && column.keyType.name !== 'jsonb') return;
  const firstOf = new Map<string, Buffer>();
  let example = '';
  let count = 0;
  await forEachInSlices(keys, client.signal, (key) => {
    if (key === null) return;
    const loose = looseKey(key, isCombined);
    const twin = firstOf.get(loose);
    if (twin === undefined) firstOf.set(loose, key);
    else if (count++ === 0) example = `${shownKey(twin)} and ${shownKey(key)}`;
  });
  if (count === 0) return;
  const others = count > 1 ? `, as do ${count - 1} more` : '';
  const tidied = `lower(trim(normalize(${isCombined ? 'part' : quoteIdentifier(column.name)}, NFKC)))`;
  client.notify(
    'WARNING',
    `series ${example} differ only in case, spacing or Unicode form${others}, and are trained apart`,
    `If they are one series, spell them alike in the input, as with ${tidied}.`,
  );
}

function onlyNumbersRows(name: string, values: Float64Array): boolean {
  if (values.length < FEWEST_NUMBERED_ROWS || !values.every(Number.isInteger)) return false;
  const sorted = values.toSorted();
  const gaps = sorted.subarray(1).map((value, index) => value - sorted[index]);
  if (gaps.includes(0)) return false;
  const usualGap = gaps.toSorted()[gaps.length >> 1];
  return NAMED_AS_ID.test(name.trim()) || gaps.filter((gap) => gap === usualGap).length >= EVEN_SHARE * gaps.length;
}

/** Judges by the longest series. */
export function warnOfRowNumbers({ features }: ModelSpec, { keys, rows }: InputSeries, client: Client): void {
  if (features.length === 0) return;
  const longest = keys.reduce((most, _, series) => (rows.rowsOf(series) > rows.rowsOf(most) ? series : most), 0);
  features.forEach(({ name, kind }, index) => {
    if (kind !== 'numeric' || !onlyNumbersRows(name, rows.firstValues(longest, index, MOST_ROWS_CHECKED))) return;
    client.notify(
      'NOTICE',
      `column "${name}" seems only to number the rows, yet it is a feature, whose future values FORECAST will need`,
      'Every column but the series, timestamp and target is a feature. Leave it out, with TABLE(SELECT ...).',
    );
  });
}
