/** What a client should know of a forecast. */
import { DAY_SECONDS } from '../calendar/frequency.js';
import type { SeriesModel } from '../model/series-model.js';
import { roundingOf } from '../numeric/statistics.js';
import type { Future } from '../rows/future.js';
import { repair } from '../rows/repairs.js';
import type { ModelSpec, Repair } from '../types.js';

function crossingNote(spec: ModelSpec, { side, zeroFloor }: SeriesModel, forecast: Float64Array): Repair[] {
  if (side === 0 || (side > 0 ? spec.lowerBound : spec.upperBound) !== null) return [];
  const rounding = roundingOf(forecast);
  const count = forecast.reduce((crossed, value) => crossed + Number(side * value < -rounding), 0);
  if (zeroFloor) {
    const advice = "to allow less, train with a negative 'lower_bound'";
    return repair(
      'NOTICE',
      count,
      `{forecast was|forecasts were} raised to 0, since the history was never negative: ${advice}`,
    );
  }
  const [where, key] = side > 0 ? ['below', 'lower_bound'] : ['above', 'upper_bound'];
  return repair(
    'NOTICE',
    count,
    `{forecast is|forecasts are} ${where} 0, which the history never was: if that cannot happen, train with '${key}': 0`,
  );
}

function holidayNote({ grid, length, calendar }: SeriesModel, future: Future): Repair[] {
  const isPast = (second: number): boolean => Math.floor(second / DAY_SECONDS) > calendar.lastKnownDay;
  if (!isPast(grid.localSeconds(length + future.length - 1, 1)[0])) return [];
  const seconds = grid.localSeconds(length, future.length);
  return repair(
    'WARNING',
    (future.wanted?.map((step) => seconds[step]) ?? seconds).filter(isPast).length,
    '{step is|steps are} past the holiday dates that the model holds, so later holidays are missed: ' +
      'train it again, with any later dates in CUSTOM_HOLIDAYS',
  );
}

/** `forecast` has each step of `future`, before bounds and floors. */
export function notesOn(spec: ModelSpec, model: SeriesModel, future: Future, forecast: Float64Array): Repair[] {
  const wanted = future.wanted?.map((step) => forecast[step]) ?? forecast;
  return [...crossingNote(spec, model, wanted), ...holidayNote(model, future)];
}
