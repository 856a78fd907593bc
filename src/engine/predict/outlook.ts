/** The one way from a stored series to what it expects. Every question about the future starts here. */
import { badInput } from '../../common/errors.js';
import { formatTime } from '../calendar/time-zone.js';
import { clampBand } from '../model/bounds.js';
import { type Band, bandOf, type Outlook } from '../model/forecaster.js';
import { withRunningTotal } from '../model/running-total.js';
import { decodeSeriesModel, type SeriesModel } from '../model/series-model.js';
import { tabulate } from '../numeric/statistics.js';
import { buildFuture, type Future } from '../rows/future.js';
import type { Horizon, ModelSpec, Repair } from '../types.js';
import { notesOn } from './notes.js';

const NO_STEPS: Outlook = {
  forecast: new Float64Array(0),
  quantiles: () => ({ lower: new Float64Array(0), upper: new Float64Array(0) }),
  parts: () => [],
};

function withoutFirst(whole: Outlook, count: number): Outlook {
  if (count === 0) return whole;
  const cut = (values: Float64Array): Float64Array => values.subarray(count);
  const { running } = whole;
  return {
    forecast: cut(whole.forecast),
    quantiles(level) {
      const { lower, upper } = whole.quantiles(level);
      return { lower: cut(lower), upper: cut(upper) };
    },
    parts: (names) => whole.parts(names)?.map((part) => ({ ...part, values: cut(part.values) })) ?? null,
    running: running && {
      increments: withoutFirst(running.increments, count),
      carried: whole.forecast[count - 1],
      starts: running.starts.subarray(count),
      neverFalls: running.neverFalls,
    },
  };
}

/**
 * The steps of `future`, before bounds and floors. The forecaster goes on from its own last step, so unfinished ones
 * are forecast too, with unknown features, and cut. What the client should know is added to `notes`.
 */
export function outlookOf(spec: ModelSpec, model: SeriesModel, future: Future, notes: Repair[]): Outlook {
  if (future.length === 0) return NO_STEPS;
  const { forecaster, grid: timeline, length, unfinishedSteps, calendar, runningTotal } = model;
  const features = future.features.map(({ values }) => {
    const padded = new Float64Array(unfinishedSteps + values.length).fill(Number.NaN, 0, unfinishedSteps);
    padded.set(values, unfinishedSteps);
    return padded;
  });
  const own = forecaster.outlook({
    steps: unfinishedSteps + future.length,
    features,
    timeline,
    holidays: calendar.holidays,
  });
  const outlook = withoutFirst(
    withRunningTotal(own, runningTotal, timeline, length - unfinishedSteps),
    unfinishedSteps,
  );
  notes.push(...notesOn(spec, model, future, outlook.forecast));
  return outlook;
}

/** The forecast and its interval as FORECAST gives them: within the bounds, and finite. */
export function boundedBand(spec: ModelSpec, model: SeriesModel, outlook: Outlook, level: number): Band {
  const band = bandOf(outlook, level);
  clampBand(spec, model.zeroFloor, band);
  const { forecast, lower, upper } = band;
  for (let step = 0; step < forecast.length; step++) {
    if (Number.isFinite(forecast[step]) && Number.isFinite(lower[step]) && Number.isFinite(upper[step])) continue;
    throw badInput(
      `the forecast for ${formatTime(spec, model.grid.timeAt(model.length + step))} is out of range for float8`,
      'Ask for fewer periods, scale the target down, or train the model again.',
    );
  }
  return band;
}

/** A series, opened on a horizon. Step 0 is the first after its history. */
export interface Prospect {
  readonly spec: ModelSpec;
  readonly model: SeriesModel;
  /** These two have every step up to the last that was asked for. */
  readonly outlook: Outlook;
  readonly times: Float64Array;
  /** The steps that were asked for, ascending. */
  readonly wanted: Float64Array;
}

/** `maxGridSteps` limits how far ahead a future row may lie. The caller limits other horizons, as it does result rows. */
export function prospectOf(
  spec: ModelSpec,
  bytes: Uint8Array,
  horizon: Horizon,
  maxGridSteps: number,
  notes: Repair[] = [],
): Prospect {
  const model = decodeSeriesModel(spec, bytes);
  const future = buildFuture(spec, model, horizon, maxGridSteps);
  return {
    spec,
    model,
    outlook: outlookOf(spec, model, future, notes),
    times: tabulate(future.length, (step) => model.grid.timeAt(model.length + step)),
    wanted: future.wanted ?? tabulate(future.length, (step) => step),
  };
}
