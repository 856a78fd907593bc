import { mapInSlices } from '../../common/slices.js';
import type { StoredSeries } from '../../storage/models/format.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { Context } from '../context.js';
import type { Column, NumberColumn, Table } from '../results/table.js';
import { checkResultRows, seriesColumn } from './series.js';

/** A column of a report, and how to read it from one row. */
export type ReportColumn<Row> =
  | { readonly name: string; readonly type: NumberColumn['type']; readonly number: (row: Row) => number | null }
  | { readonly name: string; readonly type: string; readonly text: (row: Row) => string | null };

/** A table with the rows `rowsBySeries[i]` for `series[i]`. */
export async function report<Row>(
  model: OpenModel,
  series: readonly StoredSeries[],
  rowsBySeries: readonly (readonly Row[])[],
  columns: readonly ReportColumn<Row>[],
  { client, limits }: Context,
): Promise<Table> {
  const rows: Row[] = [];
  const rowCounts = await mapInSlices(rowsBySeries, client.signal, (own) => {
    rows.push(...own);
    return own.length;
  });
  checkResultRows(rows.length, limits);
  const table: Column[] = seriesColumn(model, series, Uint32Array.from(rowCounts));
  for (const column of columns) {
    if ('number' in column) {
      const numbers = await mapInSlices(rows, client.signal, (row) => column.number(row) ?? Number.NaN);
      table.push({ name: column.name, type: column.type, numbers: new Float64Array(numbers) });
      continue;
    }
    // Names repeat from series to series, so each is encoded once.
    const encoded = new Map<string | null, Buffer | null>([[null, null]]);
    const texts = await mapInSlices(rows, client.signal, (row) => {
      const text = column.text(row);
      if (!encoded.has(text)) encoded.set(text, Buffer.from(text as string));
      return encoded.get(text) as Buffer | null;
    });
    table.push({ name: column.name, type: column.type, texts, repeats: null });
  }
  return table;
}
