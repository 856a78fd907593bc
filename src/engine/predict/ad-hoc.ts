/** A forecast with no model, whose one input holds both the history and, with features, the future. */
import { badInput } from '../../common/errors.js';
import { formatTime } from '../calendar/time-zone.js';
import { decodeExtent } from '../model/series-model.js';
import { type Extent, stepsUntil } from '../rows/future.js';
import { buildHistory } from '../rows/history.js';
import { placeAll } from '../rows/placement.js';
import { gather, sliceRows, sortRows } from '../rows/sort-rows.js';
import { knownRange } from '../rows/trim.js';
import type { Horizon, ModelSpec, Repair, SeriesForecast, SeriesRows } from '../types.js';

export interface AdHocQuestion {
  /** Null, with features, for as far as the rows go. */
  readonly horizon: Exclude<Horizon, { future: unknown }> | null;
  readonly includeHistory: boolean;
}

interface AdHocSeries {
  readonly spec: ModelSpec;
  readonly model: Uint8Array;
  /** Those that it was trained on. */
  readonly rows: SeriesRows;
  readonly maxGridSteps: number;
  readonly notes: Repair[];
  /** As the method FORECAST would answer. */
  forecast(horizon: Horizon): SeriesForecast;
}

type Column = keyof SeriesForecast | 'actual';

function featuresHint({ features }: ModelSpec): string {
  const names = features.map(({ name }) => `"${name}"`).join(', ');
  return `Add a row for each future step, with a NULL target and values for ${names}. Or leave those columns out of the input.`;
}

/** Rows that share the history's last step are history, even without a target. */
function futureRows(spec: ModelSpec, extent: Extent, input: SeriesRows): SeriesRows {
  const sorted = sortRows(input);
  const unknown = sliceRows(sorted, knownRange(sorted.target)[1], sorted.times.length);
  const { times } = unknown;
  const { steps } = placeAll(extent, times);
  const first = steps.findIndex((step) => step >= extent.length);
  if (first >= 0) return sliceRows(unknown, first, times.length);
  throw badInput('the input has features, but no rows after its last known target', featuresHint(spec));
}

/** A misspelt category would otherwise be a what-if that silently does nothing. */
function newCategories({ features }: ModelSpec, rows: SeriesRows, future: SeriesRows): Repair[] {
  return features.flatMap(({ name, kind }, index) => {
    if (kind === 'numeric') return [];
    const seen = new Set(rows.features[index].filter((_, row) => !Number.isNaN(rows.target[row])));
    const count = future.features[index].filter((code) => !Number.isNaN(code) && !seen.has(code)).length;
    const rest = `a value of "${name}" that the series' history lacks`;
    return count === 0
      ? []
      : [{ severity: 'NOTICE', what: `future rows hold ${rest}`, whatOfOne: `future row holds ${rest}`, count }];
  });
}

function forecastOfRows(
  { spec, model, rows, notes, forecast }: AdHocSeries,
  { horizon }: AdHocQuestion,
): SeriesForecast {
  const extent = decodeExtent(spec, model);
  const future = futureRows(spec, extent, rows);
  notes.push(...newCategories(spec, rows, future));
  const all = forecast({ future });
  if (horizon === null) return all;
  const { times } = all;
  const lastTime = times.at(-1) ?? extent.grid.timeAt(extent.length - 1);
  const isUntil = 'until' in horizon;
  if (isUntil ? stepsUntil(extent, lastTime) < stepsUntil(extent, horizon.until) : times.length < horizon.periods) {
    const message = `the future rows end at ${formatTime(spec, lastTime)}, short of FORECASTING_${isUntil ? 'UNTIL' : 'PERIODS'}`;
    throw badInput(message, featuresHint(spec));
  }
  const count = isUntil ? times.filter((time) => time <= horizon.until).length : horizon.periods;
  const cut = (values: Float64Array): Float64Array => values.subarray(0, count);
  return { times: cut(times), forecast: cut(all.forecast), lower: cut(all.lower), upper: cut(all.upper) };
}

/** Steps, not rows, so that order lines summed by week stand beside a weekly forecast. A gap has no row. */
function knownSteps({ spec, rows, maxGridSteps }: AdHocSeries): { times: Float64Array; actual: Float64Array } {
  const { timeline, values } = buildHistory(spec, rows, maxGridSteps);
  const known = values
    .map((_, step) => step)
    .filter((step) => !Number.isNaN(values[step]) && !timeline.isSkipped(step));
  return { times: known.map((step) => timeline.timeAt(step)), actual: gather(values, known) };
}

export function forecastAdHoc(series: AdHocSeries, question: AdHocQuestion): Record<Column, Float64Array> {
  const { horizon, includeHistory } = question;
  const ahead =
    horizon !== null && series.spec.features.length === 0 ? series.forecast(horizon) : forecastOfRows(series, question);
  const past = includeHistory ? knownSteps(series) : null;
  const start = past?.times.length ?? 0;
  const column = (before: Float64Array | undefined, after?: Float64Array): Float64Array => {
    const values = new Float64Array(start + ahead.times.length).fill(Number.NaN);
    values.set(before ?? []);
    values.set(after ?? [], start);
    return values;
  };
  return {
    times: column(past?.times, ahead.times),
    actual: column(past?.actual),
    forecast: column(undefined, ahead.forecast),
    lower: column(undefined, ahead.lower),
    upper: column(undefined, ahead.upper),
  };
}
