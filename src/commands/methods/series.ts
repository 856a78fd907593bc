/** Which of a model's series a method works on, and how they are named in its result. */
import { badInput, type SqlError } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import type { ModelHeader, StoredSeries } from '../../storage/models/format.js';
import type { OpenModel } from '../../storage/models/reader.js';
import { describeKey, isBuiltIn, type KeyType, type SeriesKey } from '../../storage/series-key.js';
import type { Value } from '../../syntax/nodes.js';
import { badArgument, evaluate, type Scalar } from '../arguments/values.js';
import { seriesError } from '../batches.js';
import type { Context } from '../context.js';
import type { Column } from '../results/table.js';

/** Enough of a model to ask its series. It need not be stored. */
export interface ModelFacts {
  readonly header: Pick<ModelHeader, 'algorithmVersion' | 'spec' | 'series'>;
}

export interface TrainedSeries extends StoredSeries {
  readonly outcome: { readonly value: Uint8Array };
}

export function isTrained(series: StoredSeries): series is TrainedSeries {
  return 'value' in series.outcome;
}

export function keyForErrors(model: ModelFacts, key: SeriesKey): SeriesKey | undefined {
  return model.header.series ? key : undefined;
}

export function unknownSeries(model: OpenModel): SqlError {
  const { name } = model.location;
  return badInput(`model "${name}" has no such series`, `CALL ${name}!SHOW_SERIES() lists those that it has.`);
}

export function checkResultRows(rows: number, { resultRows }: Limits): void {
  if (rows > resultRows) throw limitExceeded('resultRows', resultRows, `the result would have ${rows} rows`);
}

/** The `series` column, if the model has one. Series `i` has `rowCounts[i]` rows. */
export function seriesColumn(
  model: ModelFacts,
  series: readonly Pick<StoredSeries, 'key'>[],
  rowCounts: Uint32Array | null,
): Column[] {
  const type = model.header.series?.type;
  if (type === undefined) return [];
  return [
    {
      name: 'series',
      type,
      texts: series.map(({ key }) => key),
      repeats: rowCounts,
    },
  ];
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The text that reads as this value in the key's type. */
function keyText({ text, json }: Scalar, type: KeyType): string | null {
  if (text === null) return null;
  if (isBuiltIn(type, 'jsonb')) return isJson(text) ? text : json;
  const isArrayKey = type.name.startsWith('_');
  if (!isArrayKey || !text.startsWith('[') || !isJson(text)) return text;
  // From [1, "a"] to {1, "a"}: brackets outside strings become braces.
  return text.replace(/"(?:[^"\\]|\\.)*"|[[\]]/g, (token) => ({ '[': '{', ']': '}' })[token] ?? token);
}

const FIRST_OF_TWO = ' Of two values by position, the first is the series: give PATHS or SERIES_LEVEL by name.';

/** The one series that SERIES_VALUE names. */
export async function chosenSeries(model: OpenModel, value: Value, context: Context): Promise<TrainedSeries> {
  const type = model.header.series?.type;
  if (type === undefined) {
    throw badArgument(`model "${model.location.name}" has no series column`, value, 'Leave SERIES_VALUE out.');
  }
  const text = keyText(await evaluate(value, context), type);
  const key = text === null ? null : await context.client.toUtf8(text);
  const [series] = await model.findSeries([key], type);
  if (series === undefined) {
    const message = `model "${model.location.name}" has no ${describeKey(key)}`;
    const isNumber = value.kind === 'literal' && typeof value.value === 'number';
    throw badArgument(message, value, `${unknownSeries(model).details.hint}${isNumber ? FIRST_OF_TWO : ''}`);
  }
  if ('failure' in series.outcome)
    throw seriesError({ key, failure: series.outcome.failure }, 'It was skipped in training.');
  return series as TrainedSeries;
}

export async function selectedSeries(
  model: OpenModel,
  value: Value | undefined,
  context: Context,
): Promise<TrainedSeries[]> {
  return value ? [await chosenSeries(model, value, context)] : (await model.allSeries()).filter(isTrained);
}
