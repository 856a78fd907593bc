/** Which series a method asks, and about which steps. */
import { badInput } from '../../common/errors.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments, Value } from '../../syntax/nodes.js';
import type { AskAhead } from '../../workers/local/operations.js';
import { evaluatePeriods } from '../arguments/values.js';
import type { Context } from '../context.js';
import type { Request } from './ask.js';
import { readLaterInput } from './later-input.js';
import { checkResultRows, selectedSeries } from './series.js';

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

/** Reads any of FORECAST's argument lists. */
export async function readHorizon(model: OpenModel, args: Arguments, context: Context): Promise<HorizonRequest> {
  if (args.input) return { ...(await seriesOfInput(model, args, context)), horizon: null };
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
  return { series, failures: [], stepsOf: () => periods, rows: null, horizon: { periods } };
}
