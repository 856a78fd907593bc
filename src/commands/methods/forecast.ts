import { badInput } from '../../common/errors.js';
import { inSlices, mapInSlices } from '../../common/slices.js';
import type { SeriesForecast } from '../../engine/types.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments, Value } from '../../syntax/nodes.js';
import type { ForecastBatch, ForecastJob } from '../../workers/types.js';
import { evaluateConfig, predictionConfig } from '../arguments/config.js';
import { evaluatePeriods } from '../arguments/values.js';
import { planBatches, runBatches, type SeriesFailure, settleFailures } from '../batches.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { readLaterInput } from './later-input.js';
import { checkResultRows, keyForErrors, modelJob, selectedSeries, seriesColumn, type TrainedSeries } from './series.js';

/** The series to forecast, by their places in `series`. */
interface Request {
  readonly series: readonly TrainedSeries[];
  /** Those that failed before any forecasting. */
  readonly failures: readonly SeriesFailure[];
  rowsOf(place: number): number;
  horizon(places: readonly number[], signal: AbortSignal): Promise<ForecastJob['horizon']>;
}

const BYTES_PER_ROW = 64;

async function byPeriods(model: OpenModel, args: Arguments, context: Context): Promise<Request> {
  const { spec, seriesCount, skippedCount } = model.header;
  if (spec.features.length > 0) {
    const names = spec.features.map(({ name }) => `"${name}"`).join(', ');
    throw badInput(
      `model "${model.location.name}" needs future values of its features: ${names}`,
      'Instead of FORECASTING_PERIODS, give INPUT_DATA with a row for each future step, and TIMESTAMP_COLNAME. Or train the model without these columns.',
    );
  }
  const periods = await evaluatePeriods(args.periods as Value, context);
  checkResultRows(periods * (args.seriesValue ? 1 : seriesCount - skippedCount), context.limits);
  const series = await selectedSeries(model, args.seriesValue, context);
  return { series, failures: [], rowsOf: () => periods, horizon: async () => ({ periods }) };
}

async function byFutureRows(model: OpenModel, args: Arguments, context: Context): Promise<Request> {
  const { rows, pairings, failures } = await readLaterInput(model, args, context);
  const inputSeries = pairings.map((pairing) => pairing.inputSeries);
  return {
    series: pairings.map((pairing) => pairing.series),
    failures,
    rowsOf: (place) => rows.rowsOf(inputSeries[place]),
    horizon: async (places, signal) => ({
      future: await rows.batch(
        places.map((place) => inputSeries[place]),
        signal,
      ),
    }),
  };
}

async function joined(
  batches: readonly ForecastBatch[],
  part: keyof SeriesForecast,
  signal: AbortSignal,
): Promise<Float64Array> {
  if (batches.length === 1) return batches[0][part];
  const all = new Float64Array(batches.reduce((sum, batch) => sum + batch[part].length, 0));
  let at = 0;
  await inSlices(batches.length, 1, signal, (index) => {
    all.set(batches[index][part], at);
    at += batches[index][part].length;
  });
  return all;
}

async function tableOf(
  model: OpenModel,
  series: readonly TrainedSeries[],
  batches: readonly ForecastBatch[],
  signal: AbortSignal,
): Promise<Table> {
  const rowCounts = new Uint32Array(series.length);
  let place = 0;
  for (const { offsets } of batches) {
    for (let index = 1; index < offsets.length; index++) rowCounts[place++] = offsets[index] - offsets[index - 1];
  }
  return [
    ...seriesColumn(model, series, rowCounts),
    { name: 'ts', type: model.header.spec.timestampKind, numbers: await joined(batches, 'times', signal) },
    { name: 'forecast', type: 'float8', numbers: await joined(batches, 'forecast', signal) },
    { name: 'lower_bound', type: 'float8', numbers: await joined(batches, 'lower', signal) },
    { name: 'upper_bound', type: 'float8', numbers: await joined(batches, 'upper', signal) },
  ];
}

export async function forecast(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  const { client, workers, limits, budget } = context;
  if (context.describing) return tableOf(model, [], [], client.signal);
  const config = await evaluateConfig(predictionConfig, args.config, context);
  const request = await (args.input ? byFutureRows : byPeriods)(model, args, context);
  const { series } = request;
  const seriesCount = series.length + request.failures.length;
  if (config.on_error === 'abort') settleFailures(request.failures, seriesCount, 'abort', context);

  const allPlaces = await mapInSlices(series, client.signal, (_, place) => place);
  const batches = await planBatches(allPlaces, request.rowsOf, workers.predictor.threads, client.signal);
  const results: ForecastBatch[] = [];
  let rowCount = 0;
  await runBatches(batches, workers.predictor.threads, client.signal, async (places, index, signal) => {
    const models = modelJob(
      model,
      places.map((place) => series[place]),
    );
    const job = {
      ...models,
      horizon: await request.horizon(places, signal),
      level: config.prediction_interval,
      maxGridSteps: limits.gridSteps,
    };
    const result = await workers.predictor.forecast(job, signal);
    results[index] = result;
    rowCount += result.times.length;
    checkResultRows(rowCount, limits);
    budget.charge(BYTES_PER_ROW * result.times.length);
    return config.on_error === 'skip' || result.failures.length === 0;
  });

  const failures = results.flatMap((result, index) =>
    result.failures.map(({ series: at, failure }) => ({
      key: keyForErrors(model, series[batches[index][at]].key),
      failure,
    })),
  );
  settleFailures([...request.failures, ...failures], seriesCount, config.on_error, context);
  return tableOf(model, series, results, client.signal);
}
