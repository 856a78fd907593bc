/** The one way from a stored series to what it expects. Every question about the future starts here. */
import { badInput } from '../../common/errors.js';
import { formatTime } from '../calendar/time-zone.js';
import { clampBand } from '../model/bounds.js';
import { type Band, bandOf, type Outlook } from '../model/forecaster.js';
import type { SeriesModel } from '../model/series-model.js';
import type { Future } from '../rows/future.js';
import type { ModelSpec } from '../types.js';

/**
 * The steps of `future`, before bounds and floors. The forecaster goes on from its own last step, so unfinished ones
 * are forecast too, with unknown features, and cut.
 */
export function outlookOf({ forecaster, grid, unfinishedSteps }: SeriesModel, future: Future): Outlook {
  const features = future.features.map(({ values }) => {
    const padded = new Float64Array(unfinishedSteps + values.length).fill(Number.NaN, 0, unfinishedSteps);
    padded.set(values, unfinishedSteps);
    return padded;
  });
  const whole = forecaster.outlook({ steps: unfinishedSteps + future.length, features, timeline: grid, holidays: [] });
  const cut = (values: Float64Array): Float64Array => values.subarray(unfinishedSteps);
  return {
    forecast: cut(whole.forecast),
    quantiles(level) {
      const { lower, upper } = whole.quantiles(level);
      return { lower: cut(lower), upper: cut(upper) };
    },
    parts: (names) => whole.parts(names)?.map((part) => ({ ...part, values: cut(part.values) })) ?? null,
  };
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
