/**
 * The types of `series` and `ts` in a forecast with no model. A driver needs them at Parse, before any row is read or
 * any bind parameter has a value. Where only those could tell, `series` is text and `ts` a timestamp, in both protocols.
 */
import { badInput } from '../../common/errors.js';
import type { TimestampKind } from '../../engine/types.js';
import { collatedKeyType, type InputColumn, type InputQuery } from '../../storage/input/columns.js';
import { timestampKindOf } from '../../storage/input/fields.js';
import type { KeyType } from '../../storage/series-key.js';
import type { Arguments, Input, Value } from '../../syntax/nodes.js';
import { TypeOid } from '../../wire/codes.js';
import { inferFromArguments, parametersOf } from '../arguments/parameters.js';
import { evaluateColumn, evaluateInput, evaluateSeriesColumn } from '../arguments/values.js';
import type { Context } from '../context.js';
import type { TrainingPlan } from '../statements/training-plan.js';

export interface KeyColumns {
  readonly series: KeyType | 'text' | null;
  readonly time: TimestampKind;
}

const TIME_TYPES: readonly number[] = [TypeOid.date, TypeOid.timestamp, TypeOid.timestamptz];

function isBound(value: Value | undefined): boolean {
  return value !== undefined && parametersOf(value).length > 0;
}

function isInputBound({ input }: Arguments): boolean {
  return input?.kind === 'deferred' && isBound(input.text);
}

function seriesIsText(args: Arguments): boolean {
  const { seriesColumn } = args;
  const isGiven = seriesColumn !== undefined && !(seriesColumn.kind === 'literal' && seriesColumn.value === null);
  return isGiven && (isBound(seriesColumn) || isInputBound(args));
}

/** No feature can be a time, so an input's only such column is the timestamp, whatever name is bound later. */
function timeByType(columns: readonly InputColumn[]): TimestampKind {
  const times = columns.filter(({ typeOid }) => TIME_TYPES.includes(typeOid));
  return times.length === 1 ? timestampKindOf(times[0]) : 'timestamp';
}

async function describeColumns(args: Arguments, query: InputQuery | null, context: Context): Promise<KeyColumns> {
  if (query === null) return { series: seriesIsText(args) ? 'text' : null, time: 'timestamp' };
  const time = isBound(args.timestampColumn)
    ? timeByType(query.columns)
    : timestampKindOf(await evaluateColumn(args.timestampColumn as Value, 'TIMESTAMP_COLNAME', query, context));
  if (seriesIsText(args)) return { series: 'text', time };
  const column = await evaluateSeriesColumn(args.seriesColumn, query, context);
  return { series: column && (await collatedKeyType(context.client, column, query.from)), time };
}

/** At Parse. It also gives the bind parameters their types. */
export async function describeKeyColumns(args: Arguments, context: Context): Promise<KeyColumns> {
  await inferFromArguments({ ...args, until: undefined }, context);
  const query = isInputBound(args) ? null : await evaluateInput(args.input as Input, context);
  const columns = await describeColumns(args, query, context);
  await inferFromArguments({ until: args.until }, context, { key: TypeOid.text, time: TypeOid[columns.time] });
  return columns;
}

/** The same answer once the input has been read, if its times fit that. */
export function keyColumnsOf(args: Arguments, plan: TrainingPlan, read: KeyColumns): KeyColumns {
  const named = isBound(args.timestampColumn) ? timeByType(plan.columns) : plan.spec.timestampKind;
  const time = isInputBound(args) ? 'timestamp' : named;
  if (time === read.time || (time === 'timestamp' && read.time === 'date')) {
    return { series: seriesIsText(args) ? 'text' : read.series, time };
  }
  throw badInput(
    `column "${plan.input.time.column}" holds ${read.time} values, but ts had to be given a type before they were known`,
    'Write the input as TABLE(SELECT ...), with that column cast to its type, and name it with a literal.',
  );
}
