import pg from 'pg';

export const quoteIdentifier: (name: string) => string = pg.escapeIdentifier;
/** Right under either value of `standard_conforming_strings`. */
export const quoteLiteral: (text: string) => string = pg.escapeLiteral;

export function qualify(schema: string, name: string): string {
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

/** A stretch of SQL that comes from the user's statement at `offset`: as it stands there, or rewritten. */
export interface Span {
  readonly text: string;
  readonly offset: number;
  readonly verbatim: boolean;
}

/** SQL for Postgres that remembers where its parts came from, so that an error can point into the user's own text. */
export type SqlText = string | Span | readonly SqlText[];

function spansOf(sql: SqlText): (string | Span)[] {
  return typeof sql === 'string' || 'text' in sql ? [sql] : sql.flatMap(spansOf);
}

export function textOf(sql: SqlText): string {
  if (typeof sql === 'string') return sql;
  return 'text' in sql ? sql.text : sql.map(textOf).join('');
}

/** The offset in the user's text of index `index` of `sql`. SQL of ours points at the end of the user's before it. */
export function originOf(sql: SqlText, index: number): number | undefined {
  let start = 0;
  let origin: number | undefined;
  for (const span of spansOf(sql)) {
    const { length } = textOf(span);
    if (typeof span !== 'string') origin = span.offset + (span.verbatim ? Math.min(index - start, length) : 0);
    start += length;
    if (index < start) break;
  }
  return origin;
}
