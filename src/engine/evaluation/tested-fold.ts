/** What SHOW_BACKTEST keeps of a fold. */
import type { TestedFold } from '../model/findings.js';
import type { Band } from '../model/forecaster.js';
import { roundToPlaces } from '../numeric/decimals.js';
import { tabulate } from '../numeric/statistics.js';
import type { RegularSeries } from '../regular-series.js';
import type { Fold } from './folds.js';
import { scoreWindow, type WindowScore } from './score.js';

/** Forecasts are kept to this many digits below the mean error's first, which halves their bytes. */
const DIGITS_KEPT = 6;
const TOLERANCE = 10 ** -DIGITS_KEPT;

/** Each step's latest known value at the same place in the shortest season, or else the last known value. */
function seasonalNaive({ timeline, values }: RegularSeries, fold: Fold): Float64Array {
  const seen = values.subarray(fold.trainStart, fold.trainEnd);
  const period = timeline.seasons.find((season) => season <= seen.length) ?? 1;
  const last = seen.findLast((value) => !Number.isNaN(value)) as number;
  const gap = fold.testStart - fold.trainEnd;
  return tabulate(Math.min(period, fold.testEnd - fold.testStart), (step) => {
    let source = seen.length - period + ((gap + step) % period);
    while (source >= 0 && Number.isNaN(seen[source])) source -= period;
    return source >= 0 ? seen[source] : last;
  });
}

/** The band with fewer digits, unless that would show in a metric. */
function shortened(actual: Float64Array, band: Band, score: WindowScore, level: number): Band {
  const [meanError] = score.values;
  const round = (values: Float64Array): Float64Array =>
    roundToPlaces(values, DIGITS_KEPT - Math.floor(Math.log10(meanError)));
  const rounded = { forecast: round(band.forecast), lower: round(band.lower), upper: round(band.upper) };
  const differs = scoreWindow(actual, rounded, level)?.values.some(
    (value, metric) => Math.abs(value - score.values[metric]) > TOLERANCE * score.values[metric],
  );
  return differs ? band : rounded;
}

export function testedFold(
  series: RegularSeries,
  fold: Fold,
  { band, score, level }: { readonly band: Band; readonly score: WindowScore; readonly level: number },
): Omit<TestedFold, 'fold'> {
  const actual = series.values.subarray(fold.testStart, fold.testEnd);
  const baseline = seasonalNaive(series, fold);
  return { firstStep: fold.testStart, actual, baseline, ...shortened(actual, band, score, level) };
}
