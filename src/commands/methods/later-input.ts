/** Reads rows that come after a model's history, future or actual, and pairs them with the model's series. */
import { badInput, SqlError, SqlState } from '../../common/errors.js';
import { forEachInSlices } from '../../common/slices.js';
import { builtIn, hexLiteral, quoteIdentifier, type SqlText } from '../../common/sql-text.js';
import { findColumn, type InputColumn, type InputQuery, matchName } from '../../storage/input/columns.js';
import { featureField, numberField, timeFieldFor } from '../../storage/input/fields.js';
import type { InputSeries } from '../../storage/input/read.js';
import type { RowStore } from '../../storage/input/row-store.js';
import type { StoredSeries } from '../../storage/models/format.js';
import type { OpenModel } from '../../storage/models/reader.js';
import { bareTypeSql, describeKey, equalKeysSql, type KeyType, keyFromTextSql } from '../../storage/series-key.js';
import type { Arguments, Input, Value } from '../../syntax/nodes.js';
import { checkDistinct, evaluateColumn, evaluateInput, evaluateSeriesColumn } from '../arguments/values.js';
import type { SeriesFailure } from '../batches.js';
import { warnOfUnknownCategories } from '../categories.js';
import type { Context } from '../context.js';
import { readSeries } from '../input.js';
import { chosenSeries, isTrained, keyForErrors, type TrainedSeries, unknownSeries } from './series.js';

export interface Pairing {
  readonly series: TrainedSeries;
  /** Its number in the row store. */
  readonly inputSeries: number;
}

export interface LaterInput {
  readonly rows: RowStore;
  /** In the model's order. */
  readonly pairings: readonly Pairing[];
  /** Series of the input that cannot be used. */
  readonly failures: readonly SeriesFailure[];
}

async function findSeriesColumn(
  model: OpenModel,
  args: Arguments,
  query: InputQuery,
  context: Context,
): Promise<InputColumn | null> {
  const { series } = model.header;
  const { name } = model.location;
  const given = await evaluateSeriesColumn(args.seriesColumn, query, context);
  if (given && !series) throw badInput(`model "${name}" has no series column`, 'Leave SERIES_COLNAME out.');
  if (given || !series) return given;
  const namesakes = matchName(query.columns, series.column);
  if (namesakes.length === 1 || args.seriesValue) return namesakes.length === 1 ? namesakes[0] : null;
  throw new SqlError(SqlState.invalidParameterValue, `model "${name}" has a series column, "${series.column}"`, {
    hint: 'Give SERIES_COLNAME to say which series each row is for, or SERIES_VALUE if all are for one.',
  });
}

function onlySeries(from: SqlText, column: InputColumn, { key }: StoredSeries, type: KeyType): SqlText {
  const { alias } = column;
  if (key === null) return [from, ` WHERE ${alias} IS NULL`];
  // The column's own collation must not count: only the model's says which keys are one series.
  const text = builtIn`(${alias}::text COLLATE pg_catalog."default")`;
  const isOfType = bareTypeSql(column.keyType) === bareTypeSql(type) && !column.isCollatable;
  const given = isOfType ? `${alias}::${bareTypeSql(type)}` : keyFromTextSql(text, type);
  const wanted = `(SELECT ${keyFromTextSql(hexLiteral(key), type)})`;
  return [from, ` WHERE ${alias} IS NOT NULL AND ${equalKeysSql(given, wanted)}`];
}

function checkTextTimes(input: InputSeries, model: OpenModel, column: InputColumn): void {
  const kind = model.header.spec.timestampKind;
  if (input.textTimeKind === null || (input.textTimeKind === 'timestamptz') === (kind === 'timestamptz')) return;
  throw badInput(
    `the model's times are ${kind}, but those in column "${column.name}" ${kind === 'timestamptz' ? 'lack' : 'have'} a time zone`,
    `Convert them, as in ${quoteIdentifier(column.name)}::${kind}.`,
  );
}

async function pair(
  model: OpenModel,
  input: InputSeries,
  stored: readonly (StoredSeries | undefined)[],
  signal: AbortSignal,
): Promise<LaterInput> {
  const pairings: Pairing[] = [];
  const failures: SeriesFailure[] = [];
  const unknown = unknownSeries(model).toFailure();
  const seen = new Set<number>();
  await forEachInSlices(stored, signal, (series, inputSeries) => {
    const key = keyForErrors(model, series ? series.key : input.keys[inputSeries]);
    if (series && seen.has(series.ordinal)) {
      throw badInput(
        `the input spells ${describeKey(series.key)} in two ways`,
        "Cast its series column to the model's type.",
      );
    }
    if (series) seen.add(series.ordinal);
    const badValue = input.failures.get(inputSeries);
    if (series === undefined) failures.push({ key, failure: unknown });
    else if ('failure' in series.outcome) {
      const { failure } = series.outcome;
      failures.push({ key, failure: { ...failure, message: `it was skipped in training: ${failure.message}` } });
    } else if (badValue) failures.push({ key, failure: badValue.toFailure() });
    else if (isTrained(series)) pairings.push({ series, inputSeries });
  });
  return { rows: input.rows, pairings: pairings.sort((a, b) => a.series.ordinal - b.series.ordinal), failures };
}

/** With TARGET_COLNAME among the arguments, the rows have a target. Columns that the model does not know are ignored. */
export async function readLaterInput(model: OpenModel, args: Arguments, context: Context): Promise<LaterInput> {
  const { spec, series: modelSeries } = model.header;
  const query = await evaluateInput(args.input as Input, context);
  const series = await findSeriesColumn(model, args, query, context);
  const time = await evaluateColumn(args.timestampColumn as Value, 'TIMESTAMP_COLNAME', query, context);
  const target = args.targetColumn ? await evaluateColumn(args.targetColumn, 'TARGET_COLNAME', query, context) : null;
  checkDistinct([series, time, target]);
  const role = `a feature of model "${model.location.name}"`;
  const features = spec.features.map(({ name, kind }, index) =>
    featureField(findColumn(query.columns, name, role), kind, model.header.categories[index]?.isBoolean),
  );

  const chosen = args.seriesValue && (await chosenSeries(model, args.seriesValue, context));
  const from = chosen && series && modelSeries ? onlySeries(query.from, series, chosen, modelSeries.type) : query.from;
  const fields = { time: timeFieldFor(time, spec), target: target && numberField(target), features };
  const input = await readSeries(
    { from, series: chosen ? null : series, modelKeyType: modelSeries?.type, ...fields },
    context,
  );
  checkTextTimes(input, model, time);
  warnOfUnknownCategories(model.header, input.categories, context.client);

  const { signal } = context.client;
  if (chosen) return pair(model, input, [chosen], signal);
  const stored = modelSeries ? await model.findSeries(input.keys, modelSeries.type) : await model.allSeries();
  return pair(model, input, stored, signal);
}
