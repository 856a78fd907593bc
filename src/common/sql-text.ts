import pg from 'pg';

export const quoteIdentifier: (name: string) => string = pg.escapeIdentifier;
/** Right under either value of `standard_conforming_strings`. */
export const quoteLiteral: (text: string) => string = pg.escapeLiteral;

export function qualify(schema: string, name: string): string {
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

const QUOTED = /'[^']*'|"[^"]*"/;
const BUILT_IN_NAME = /(?<![\w.])(?!pg_catalog\b)(?:pg_\w+|[a-z]\w*(?=\()|(?<=::)[a-z]\w*)/;
const OPERATOR = /(?<=\s)[-+=<>!~|&#][=<>~|&*]*(?=\s)/;
const NAME_OR_OPERATOR = new RegExp(`${QUOTED.source}|(${BUILT_IN_NAME.source})|(${OPERATOR.source})`, 'g');

const qualifiedTemplates = new WeakMap<TemplateStringsArray, string[]>();

function qualifyParts(parts: TemplateStringsArray): string[] {
  const qualified = parts.join('\0').replace(NAME_OR_OPERATOR, (text, name, operator) => {
    if (name) return `pg_catalog.${name}`;
    return operator ? `OPERATOR(pg_catalog.${operator})` : text;
  });
  return qualified.split('\0');
}

/**
 * A tag for SQL of ours, which must mean the same whatever the caller's `search_path` and temporary tables. It puts
 * pg_catalog before each `function(`, `::type`, `pg_name` and operator with spaces round it, except `*` and `/`.
 * What is interpolated stays as it is.
 *
 * Operators then share one precedence, left to right. LIKE, IN, BETWEEN, NULLIF and `CASE x WHEN` hide an operator,
 * so write them out.
 */
export function builtIn(parts: TemplateStringsArray, ...values: readonly (string | number)[]): string {
  const raw = qualifiedTemplates.get(parts) ?? qualifyParts(parts);
  qualifiedTemplates.set(parts, raw);
  return String.raw({ raw }, ...values);
}

/** For COPY, which takes no parameters: text as hex digits, which no encoding can turn into anything else. */
export function hexLiteral(utf8: Buffer): string {
  return builtIn`convert_from(decode('${utf8.toString('hex')}', 'hex'), 'UTF8')`;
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
