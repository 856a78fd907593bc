/** Which series a method asks, and about which steps. */

import { badInput, SqlError } from '../../common/errors.js';
import { mapInSlices } from '../../common/slices.js';
import { formatTime } from '../../engine/calendar/time-zone.js';
import { decodeExtent } from '../../engine/model/series-model.js';
import { type Extent, stepsUntil } from '../../engine/rows/future.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments, Value } from '../../syntax/nodes.js';
import type { AskAhead } from '../../workers/local/operations.js';
import { badArgument, evaluateCount, evaluateTime } from '../arguments/values.js';
import type { Context } from '../context.js';
import type { Request } from './ask.js';
import { readLaterInput } from './later-input.js';
import { type ModelFacts, selectedSeries, type TrainedSeries } from './series.js';

const BY_NAME = "An end date is given by name, as are PER, SERIES_LEVEL and PATHS: FORECASTING_UNTIL => '2030-12-31'.";

export type HorizonRequest = Request & AskAhead;

/** All trained series, for what training stored with them. */
export async function everySeries(model: OpenModel, context: Context): Promise<Request> {
  return { series: await selectedSeries(model, undefined, context), failures: [], stepsOf: () => 1, rows: null };
}

/** The series that INPUT_DATA has rows for. */
export async function seriesOfInput(model: OpenModel, args: Arguments, context: Context): Promise<Request> {
  const { rows, pairings, failures } = await readLaterInput(model, args, context);
  const inputSeries = pairings.map((pairing) => pairing.inputSeries);
  return {
    series: pairings.map((pairing) => pairing.series),
    failures,
    stepsOf: (place) => rows.rowsOf(inputSeries[place]),
    rows: (places, signal) =>
      rows.batch(
        places.map((place) => inputSeries[place]),
        signal,
      ),
  };
}

/** Null for a series that cannot be read: a worker will report it, as `on_error` says. */
export function extentOf(model: ModelFacts, { outcome }: TrainedSeries): Extent | null {
  try {
    return decodeExtent(model.header.spec, outcome.value);
  } catch (error) {
    if (error instanceof SqlError) return null;
    throw error;
  }
}

export async function untilTime(
  model: ModelFacts,
  series: readonly TrainedSeries[],
  value: Value,
  context: Context,
): Promise<HorizonRequest> {
  const { spec } = model.header;
  const until = await evaluateTime(value, 'FORECASTING_UNTIL', spec.timestampKind, context);
  let earliest = Number.POSITIVE_INFINITY;
  const steps = await mapInSlices(series, context.client.signal, (one) => {
    const extent = extentOf(model, one);
    if (extent) earliest = Math.min(earliest, extent.grid.timeAt(extent.length));
    return extent ? stepsUntil(extent, until) : 1;
  });
  const idle = steps.filter((count) => count === 0).length;
  if (idle === series.length) {
    const message = `FORECASTING_UNTIL comes before the first step after the history, ${formatTime(spec, earliest)}`;
    throw badArgument(message, value, 'Give that time or a later one.');
  }
  if (idle > 0) {
    context.client.notify('NOTICE', `${idle} of ${series.length} series have no step left by FORECASTING_UNTIL`);
  }
  return { series, failures: [], stepsOf: (place) => steps[place], rows: null, horizon: { until } };
}

/** Reads any of FORECAST's argument lists. */
export async function readHorizon(model: OpenModel, args: Arguments, context: Context): Promise<HorizonRequest> {
  if (args.input) return { ...(await seriesOfInput(model, args, context)), horizon: null };
  const { spec } = model.header;
  if (spec.features.length > 0) {
    const names = spec.features.map(({ name }) => `"${name}"`).join(', ');
    throw badInput(
      `model "${model.location.name}" needs future values of its features: ${names}`,
      `Instead of FORECASTING_${args.until ? 'UNTIL' : 'PERIODS'}, give INPUT_DATA with a row for each future step, and TIMESTAMP_COLNAME. Or train the model without these columns.`,
    );
  }
  if (args.until) return untilTime(model, await selectedSeries(model, args.seriesValue, context), args.until, context);
  const periods = await evaluateCount(args.periods as Value, 'FORECASTING_PERIODS', 1, context, BY_NAME);
  const series = await selectedSeries(model, args.seriesValue, context);
  return { series, failures: [], stepsOf: () => periods, rows: null, horizon: { periods } };
}
