/** Fills the holes in the user's SQL. */
import type { SqlText } from '../common/sql-text.js';
import type { Parameter } from '../storage/connection.js';
import { printPortably } from '../storage/portable-text.js';
import type { Piece, Sql, TablePiece } from '../syntax/nodes.js';
import { TEXT_FORMAT, TypeOid } from '../wire/codes.js';
import type { Context } from './context.js';
import { encodedBytes, type Table } from './results/table.js';
import { selectFromLiterals, selectFromParameters, typedLiteral } from './results/table-sql.js';

export interface Query {
  readonly sql: SqlText;
  /** The user's, and then ours. */
  readonly parameters: readonly Parameter[];
}

/** As text a table is twice its size, and it is held in pieces, joined and encoded. */
const LITERAL_COPIES = 4;

interface Filler {
  parameter(number: number): Promise<string> | string;
  /** A query for the source's rows. */
  rows(source: TablePiece['source']): Promise<string>;
  text(value: string | null): string;
}

async function chargedTable(source: TablePiece['source'], context: Context): Promise<Table> {
  const table = await context.tableOf(source, context);
  context.budget.charge(encodedBytes(table));
  return table;
}

function aliasOf(source: TablePiece['source']): string {
  if (source.kind === 'method') return source.method.toLowerCase();
  return source.kind === 'adHoc' ? 'forecast' : 'result_scan';
}

async function fill(sql: Sql, context: Context, filler: Filler): Promise<SqlText> {
  const aliases = new Set<string>();
  const fillHole = async (piece: Exclude<Piece, { kind: 'text' }>): Promise<string> => {
    if (piece.kind === 'parameter') return filler.parameter(piece.number);
    if (piece.kind === 'queryId')
      return filler.text(context.describing ? null : context.state.results.idAt(piece.position));
    const alias = aliasOf(piece.source);
    // Postgres 15 wants an alias on every subquery, and refuses two that are the same.
    const isFirst = !aliases.has(alias);
    aliases.add(alias);
    const name = isFirst ? alias : `${alias}_${piece.offset}`;
    return `(${await filler.rows(piece.source)})${piece.hasAlias ? '' : ` AS ${name} `}`;
  };
  const spans: SqlText[] = [];
  for (const piece of sql) {
    spans.push(piece.kind === 'text' ? piece : { text: await fillHole(piece), offset: piece.offset, verbatim: false });
  }
  return spans;
}

/** Our rows become extra bind parameters. The user's that this SQL does not use are sent as NULL text. */
export async function renderQuery(sql: Sql, context: Context): Promise<Query> {
  const unused: Parameter = { type: TypeOid.text, format: TEXT_FORMAT, bytes: null };
  const parameters = context.parameters.map(() => unused);
  const used = new Set<number>();
  const text = await fill(sql, context, {
    parameter(number) {
      used.add(number - 1);
      return `$${number}`;
    },
    rows: async (source) =>
      selectFromParameters(await chargedTable(source, context), parameters, context.client.signal),
    text: (value) =>
      `$${parameters.push({ ...unused, bytes: value === null ? null : Buffer.from(value) })}::pg_catalog.text`,
  });
  // Only now, since describing the tables may have inferred some of their types.
  for (const index of used) parameters[index] = context.parameters[index];
  return { sql: text, parameters };
}

async function parameterLiteral(parameter: Parameter, { client }: Context): Promise<string> {
  // A value sent as text is kept as it is, since printing it again could lose digits.
  const [[type, printed]] = await printPortably(client, '$1', `pg_catalog.format_type(${parameter.type}, -1), $1`, [
    parameter,
  ]);
  const text = parameter.format === TEXT_FORMAT && parameter.bytes ? client.codec.decode(parameter.bytes) : printed;
  return typedLiteral(text, type as string);
}

/** For COPY, which takes no parameters: the user's, and our rows, are written in as literals. */
export function renderInline(sql: Sql, context: Context): Promise<SqlText> {
  return fill(sql, context, {
    parameter: (number) => parameterLiteral(context.parameters[number - 1], context),
    async rows(source) {
      const table = await chargedTable(source, context);
      context.budget.charge(LITERAL_COPIES * encodedBytes(table));
      return selectFromLiterals(table, context.client.signal);
    },
    text: (value) => typedLiteral(value, 'pg_catalog.text'),
  });
}

/** For a view, which Postgres runs by itself: `rows` gives a query that needs nothing from us. */
export function renderStored(sql: Sql, context: Context, rows: Filler['rows']): Promise<SqlText> {
  return fill(sql, context, {
    rows,
    parameter: (number) => `$${number}`,
    text: (value) => typedLiteral(value, 'pg_catalog.text'),
  });
}
