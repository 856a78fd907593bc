import { SqlState } from '../common/errors.js';
import type { Cursor } from './cursor.js';
import { applyEdits, type Edit, textEdit } from './edits.js';
import { RESERVED } from './keywords.js';
import { Kind } from './lexer.js';
import type { Sql, TableSource } from './nodes.js';
import { Positions, type Select, startsAlias } from './positions.js';
import { readQueryPosition, readResultScan } from './result-scan.js';
import { bangCallEnd, readAdHocForecast, readMethodCall, rejectBareAdHoc, tableFunction } from './table-functions.js';
import type { Tokens } from './tokens.js';

/** The protocol counts parameters in 16 bits. */
const HIGHEST_PARAMETER = 65535;
const SEQUENCE_FUNCTION = /^seq[1248]$/;
const BEFORE_SUBQUERY = ['as', 'copy', 'from', 'join'];
const GENERATOR_COLUMN = 'generator_row';

export const SAVE_INSTEAD = 'Store the rows with CREATE TABLE AS, and read that table instead.';

const SOURCES: Readonly<Record<TableSource['kind'], { what: string; read(cursor: Cursor): TableSource }>> = {
  method: { what: 'a forecast method call', read: (cursor) => readMethodCall(cursor) },
  adHoc: { what: 'a forecast with no model', read: (cursor) => readAdHocForecast(cursor) },
  resultScan: { what: 'RESULT_SCAN', read: (cursor) => readResultScan(cursor) },
};

export interface Rewriting {
  /** Whether anything was found that Postgres would refuse. */
  readonly ours: boolean;
  readonly edits: readonly Edit[];
}

/** Finds our forms inside SQL that is otherwise Postgres's. */
class Rewriter {
  private readonly tokens: Tokens;
  private readonly positions: Positions;
  private readonly edits: Edit[] = [];
  // These are valid Postgres, so what they mean is known only once the whole statement has been seen.
  private readonly parameters: { index: number; untyped: boolean }[] = [];
  private readonly sequences: { index: number; select: Select | null }[] = [];
  private readonly queryIds: number[] = [];
  private hasGenerator = false;

  constructor(
    private readonly cursor: Cursor,
    private readonly storedIn: string | null,
  ) {
    this.tokens = cursor.tokens;
    this.positions = new Positions(cursor.tokens);
  }

  run(oursAlready: boolean): Rewriting {
    for (let at = this.cursor.index; at < this.cursor.end; ) at = this.visit(at);
    const ours = oursAlready || this.edits.length > 0;
    if (this.hasGenerator) this.editSequences();
    if (this.storedIn === null) {
      this.editParameters();
      if (ours) this.editQueryIds();
    }
    return { ours, edits: this.edits };
  }

  /** Returns the next token to visit. */
  private visit(index: number): number {
    const { tokens, positions } = this;
    if (tokens.isIdentifier(index) && !tokens.is(index - 1, '.')) {
      const end = this.visitCall(index) ?? this.visitTable(index);
      if (end !== null) return end;
      if (tokens.is(index + 1, '(')) this.visitFunction(index);
    } else if (tokens.kind(index) === Kind.parameter) {
      const startsItem = tokens.is(index - 1, '[') || tokens.is(index - 1, ',');
      const endsItem = tokens.is(index + 1, ']') || tokens.is(index + 1, ',');
      this.parameters.push({ index, untyped: positions.inList && startsItem && endsItem });
    } else if (tokens.is(index, '[') && positions.startsList(index)) {
      this.cursor.slice(index).checkNesting(positions.listDepth + 1);
      const close = tokens.partner(index);
      this.replace(index, index + 1, '(pg_catalog.jsonb_build_array(');
      this.replace(close, close + 1, '))');
    }
    positions.pass(index);
    return index + 1;
  }

  /** Tools wrap whatever they are given in a cursor, a COPY or a subquery, so there a CALL stands for its query. */
  private visitCall(index: number): number | null {
    const { tokens } = this;
    const end = tokens.is(index, 'call') ? bangCallEnd(tokens, index + 1) : null;
    if (end === null || RESERVED.has(tokens.word(index + 1))) return null;
    const isWrapped =
      tokens.is(index - 1, '(') && tokens.is(end, ')') && BEFORE_SUBQUERY.includes(tokens.word(index - 2));
    const endsStatement = end === this.cursor.end && (tokens.is(index - 1, 'for') || tokens.is(index - 1, 'as'));
    if (!isWrapped && !endsStatement) return null;
    this.replace(index, index + 1, 'SELECT * FROM ');
    return this.addTable(index + 1, end, readMethodCall(this.cursor.slice(index + 1)));
  }

  private visitTable(index: number): number | null {
    const { tokens } = this;
    const form = tableFunction(tokens, index);
    if (form === 'generator') return this.visitGenerator(index);
    if (form !== null) {
      const outside = this.cursor.slice(index + 1);
      const inside = outside.group();
      const source = SOURCES[form].read(inside);
      inside.expectEnd();
      return this.addTable(index, outside.index, source);
    }
    rejectBareAdHoc(tokens, index);
    const end = bangCallEnd(tokens, index);
    if (end === null || RESERVED.has(tokens.word(index)) || !this.positions.isTable(index, end)) return null;
    return this.addTable(index, end, readMethodCall(this.cursor.slice(index)));
  }

  private addTable(from: number, to: number, source: TableSource): number {
    const { tokens, storedIn } = this;
    if (storedIn !== null) {
      const { what } = SOURCES[source.kind];
      throw tokens.error(from, SqlState.featureNotSupported, `${storedIn} cannot hold ${what}`, SAVE_INSTEAD);
    }
    const hasAlias = startsAlias(tokens, to);
    this.edits.push({ from, to, piece: { kind: 'table', source, hasAlias, offset: tokens.offset(from) } });
    return to;
  }

  /** Rewrites around the row count, and returns its first token, since it may hold forms of ours too. */
  private visitGenerator(index: number): number {
    const outside = this.cursor.slice(index + 1);
    const inside = outside.group();
    inside.expect('generator');
    const count = inside.group();
    inside.expectEnd();
    count.expect('rowcount', '=>');
    if (count.done) throw count.expected('a number of rows');
    count.slice(count.find(',')).expectEnd();

    const alias = startsAlias(this.tokens, outside.index) ? '' : ` AS generator_${index} `;
    this.replace(index, count.index, '(SELECT pg_catalog.generate_series(0, (');
    this.replace(count.end, outside.index, `)::bigint - 1) AS ${GENERATOR_COLUMN})${alias}`);
    this.hasGenerator = true;
    if (this.positions.select) this.positions.select.hasGenerator = true;
    for (let at = index; at < count.index; at++) this.positions.pass(at);
    return count.index;
  }

  private visitFunction(index: number): void {
    const { tokens } = this;
    const name = tokens.word(index);
    const inside = this.cursor.slice(index + 2, tokens.partner(index + 1));
    if (inside.end < inside.index) return;
    if (SEQUENCE_FUNCTION.test(name) && (inside.done || inside.isOnly(Kind.number))) {
      this.sequences.push({ index, select: this.positions.select });
    } else if (name === 'last_query_id') this.queryIds.push(index);
  }

  /** The generator's own column is a row number that also works in WHERE, in an aggregate and in a window. */
  private editSequences(): void {
    for (const { index, select } of this.sequences) {
      const readsGeneratorAlone = select?.hasGenerator && !select.hasSeveralTables;
      const rowNumber = readsGeneratorAlone ? GENERATOR_COLUMN : 'pg_catalog.row_number() OVER () - 1';
      const type = this.tokens.is(index, 'seq8') ? 'bigint' : 'integer';
      this.replace(index, this.tokens.after(index + 1), `((${rowNumber})::${type})`);
    }
  }

  private editParameters(): void {
    for (const { index, untyped } of this.parameters) {
      const number = Number(this.tokens.text(index).slice(1));
      // Any other stays as text, for Postgres to refuse.
      if (!(number >= 1 && number <= HIGHEST_PARAMETER)) continue;
      const offset = this.tokens.offset(index);
      this.edits.push({ from: index, to: index + 1, piece: { kind: 'parameter', number, offset, untyped } });
    }
  }

  private editQueryIds(): void {
    for (const from of this.queryIds) {
      const call = this.cursor.slice(from);
      const position = readQueryPosition(call);
      this.edits.push({ from, to: call.index, piece: { kind: 'queryId', position, offset: this.tokens.offset(from) } });
    }
  }

  private replace(from: number, to: number, text: string): void {
    this.edits.push(textEdit(this.tokens, from, to, text));
  }
}

/** `storedIn` names what would keep the statement's text, such as "a view": no hole can be filled there. */
export function rewriteStatement(cursor: Cursor, storedIn: string | null): Rewriting {
  return new Rewriter(cursor, storedIn).run(false);
}

/** Rewrites an expression or query that is part of a statement of ours. */
export function rewriteFragment(cursor: Cursor): Sql {
  return applyEdits(cursor, new Rewriter(cursor, null).run(true).edits);
}
