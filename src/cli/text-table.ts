/** One line per row, with the cells padded into columns. Those from `firstNumeric` on are aligned to the right. */
export function alignColumns(rows: readonly (readonly string[])[], firstNumeric = Number.POSITIVE_INFINITY): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column >= firstNumeric ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}
