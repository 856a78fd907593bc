/** SHOW_DEFINITION. The proxy only shows this SQL: whoever can write to a model's table could have planted it. */
import { SqlError, SqlState } from '../../common/errors.js';
import { quoteIdentifier, quoteLiteral, textOf } from '../../common/sql-text.js';
import { classOf, damaged } from '../../storage/models/format.js';
import type { OpenModel } from '../../storage/models/reader.js';
import { parse } from '../../syntax/index.js';
import type { Arguments, CreateModel } from '../../syntax/nodes.js';
import { parametersOf } from '../arguments/parameters.js';
import type { Context } from '../context.js';
import { renderInline } from '../render.js';
import { type Table, textColumn } from '../results/table.js';

/** Every call of a model parses its header. */
const LONGEST_KEPT = 256 * 1024;
const MOST_NAME_PARTS = 3;

/** CREATE's arguments as they were written, with the parameters' values in their places. Null if that is too long. */
export async function writtenArguments({ argumentText }: CreateModel, context: Context): Promise<string | null> {
  const sizes = parametersOf(argumentText).map(({ number }) => context.parameters[number - 1].bytes?.length ?? 0);
  if (sizes.reduce((sum, size) => sum + size, 0) > LONGEST_KEPT) return null;
  const text = textOf(await renderInline(argumentText, context));
  return Buffer.byteLength(JSON.stringify(text)) <= LONGEST_KEPT ? text : null;
}

function nameSql(parts: readonly string[]): string {
  return parts.map((part) => (/^[a-z_][a-z0-9_]*$/.test(part) ? part : quoteIdentifier(part))).join('.');
}

function tagSql([key, value]: [string, string]): string {
  const parts = key.split('.');
  return `${nameSql(parts.length > MOST_NAME_PARTS || parts.includes('') ? [key] : parts)} = ${quoteLiteral(value)}`;
}

function isOneCreate(text: string, { client, limits }: Context): boolean {
  try {
    const statements = parse(text, {
      standardConformingStrings: client.standardConformingStrings,
      maxNesting: limits.nesting,
    });
    return statements?.length === 1 && statements[0].kind === 'createModel';
  } catch (error) {
    if (error instanceof SqlError) return false;
    throw error;
  }
}

function definitionOf({ header, location }: OpenModel, context: Context): string {
  if (header.arguments === undefined) {
    throw new SqlError(
      SqlState.featureNotSupported,
      `model "${location.name}" was trained before definitions were kept`,
      {
        hint: 'Train it again with CREATE OR REPLACE.',
      },
    );
  }
  if (header.arguments === null) {
    throw new SqlError(
      SqlState.programLimitExceeded,
      `the definition of model "${location.name}" was too long to keep`,
      {
        hint: `With its parameters it may have ${LONGEST_KEPT} bytes. Put the data in a table, and train from that.`,
      },
    );
  }
  const tags = Object.entries(header.tags).map(tagSql);
  const text = [
    `CREATE OR REPLACE SNOWFLAKE.ML.${classOf(header)} ${nameSql([location.schema, location.name])}(\n  ${header.arguments}\n)`,
    ...(tags.length > 0 ? [`WITH TAG (${tags.join(', ')})`] : []),
    ...(header.comment === null ? [] : [`COMMENT = ${quoteLiteral(header.comment)}`]),
  ].join(' ');
  if (!isOneCreate(text, context)) throw damaged(location.name, 'its definition is not one CREATE');
  return text;
}

export async function showDefinition(model: OpenModel, _args: Arguments, context: Context): Promise<Table> {
  return [textColumn('definition', 'text', context.describing ? [] : [definitionOf(model, context)])];
}
