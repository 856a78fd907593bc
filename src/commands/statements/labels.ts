/** LABEL_COLNAME, which marks the rows that are known anomalies. */
import { quoteIdentifier } from '../../common/sql-text.js';
import { findColumn, type InputColumn, type InputQuery } from '../../storage/input/columns.js';
import type { Field } from '../../storage/input/fields.js';
import type { Value } from '../../syntax/nodes.js';
import { TypeOid } from '../../wire/codes.js';
import { badArgument, evaluate } from '../arguments/values.js';
import type { Context } from '../context.js';

/** An empty name means none, and so does NULL. */
export async function evaluateLabel(
  value: Value | undefined,
  input: InputQuery,
  context: Context,
): Promise<InputColumn | null> {
  const name = value && (await evaluate(value, context)).text;
  if (!value || !name) return null;
  const column = findColumn(input.columns, name, 'LABEL_COLNAME');
  if (column.typeOid === TypeOid.bool) return column;
  const quoted = quoteIdentifier(column.name);
  throw badArgument(
    `column "${column.name}" has type ${column.typeName}, but a label must be boolean`,
    value,
    `For no label, give '' after the target: of four values by position, the last is the label. To mark known anomalies, convert it, as in ${quoted}::int::boolean AS ${quoted}.`,
  );
}

export function withoutLabelled(target: Field, label: InputColumn | null): Field {
  return label ? { ...target, sql: `CASE WHEN ${label.alias} IS NOT TRUE THEN ${target.sql} END` } : target;
}
