import { dayOfMonth, dayOfTime, modulo } from '../calendar/civil.js';
import { MONTH_END } from '../calendar/date-pattern.js';
import { DAY, HOUR, MINUTE, monthsPerStep, SECOND, stepLengthOf } from '../calendar/frequency.js';
import { Grid, type GridLayout } from '../calendar/grid.js';
import { type TimeZone, UTC } from '../calendar/time-zone.js';
import type { Frequency } from '../types.js';

const SAMPLE_SIZE = 256;
const ROUND_TIMES = [DAY, HOUR, 15 * MINUTE, 5 * MINUTE, MINUTE, 5 * SECOND, SECOND];

/** `valueAt` for up to 256 of `count` indexes, in rising order of value. */
export function sortedSample(count: number, valueAt: (index: number) => number): Float64Array {
  const sample = new Float64Array(Math.min(count, SAMPLE_SIZE));
  for (let index = 0; index < sample.length; index++) {
    // Golden-ratio strides cannot fall in step with a pattern in the rows, as even ones would with weekends.
    const position = count > SAMPLE_SIZE ? Math.floor(((index * 0.618_033_988_749_895) % 1) * count) : index;
    sample[index] = valueAt(position);
  }
  return sample.sort();
}

/** The wall-clock time near the first row about which all rows recur, every `period`: the roundest that they allow. */
function centreOf(times: Float64Array, clock: TimeZone, period: number): number {
  const first = clock.toLocal(times[0]);
  const offsetAt = (row: number): number => {
    const elapsed = clock.toLocal(times[row]) - first;
    return elapsed - Math.round(elapsed / period) * period;
  };
  // Where the latest rows agree, they are the best guide to the next: another zone's midnight moves with the seasons.
  const latest = first + offsetAt(times.length - 1);
  const agrees = (back: number): boolean => first + offsetAt(Math.max(0, times.length - back)) === latest;
  if (agrees(2) && agrees(3) && modulo(latest, 15 * MINUTE) === 0) return latest;

  const offsets = sortedSample(times.length, offsetAt);
  const median = offsets[offsets.length >> 1];
  const centre = first + median;
  const spread = offsets[offsets.length - 1] - offsets[0];
  const isUsual = offsets.lastIndexOf(median) - offsets.indexOf(median) + 1 >= offsets.length / 2;
  if (spread === 0 || (isUsual && modulo(centre, MINUTE) === 0)) return centre;

  const rounded = ROUND_TIMES.map((unit) => Math.round(centre / unit) * unit);
  const reach = Math.min(spread, period / 10);
  return rounded.find((time) => Math.abs(time - centre) <= reach) ?? centre;
}

function layoutsOn(frequency: Frequency, times: Float64Array, clock: TimeZone): GridLayout[] {
  const isLocal = clock !== UTC;
  const isMonthly = monthsPerStep(frequency) > 0;
  const period = isMonthly || frequency.unit === 'business day' ? DAY : stepLengthOf(frequency);
  const origin = centreOf(times, clock, period);
  if (!isMonthly) return [{ frequency, isLocal, origin, dayOfMonth: 1, schedule: null }];

  const days = sortedSample(times.length, (row) => dayOfMonth(dayOfTime(clock.toLocal(times[row]))));
  // Month ends come first, since April 30 and June 30 are more likely that than the 30th of each month.
  const likelyDays = new Set([MONTH_END, days[days.length - 1], days[days.length >> 1], 1]);
  const firstDay = dayOfMonth(dayOfTime(origin));
  return [...likelyDays].map((day) => {
    // A first row just across a month's boundary from its step must not shift the phase of quarters or years.
    const drift = Math.abs(day - firstDay) > 20 ? Math.sign(firstDay - day) * 14 * DAY : 0;
    return { frequency, isLocal, origin: origin + drift, dayOfMonth: day, schedule: null };
  });
}

export function isAtMidnight({ origin }: GridLayout): boolean {
  return modulo(origin, DAY) === 0;
}

/** The grids of a frequency that these rows might lie on, the likeliest first. */
export function gridsThrough(frequency: Frequency, times: Float64Array, zone: TimeZone): Grid[] {
  const length = stepLengthOf(frequency);
  let layouts = layoutsOn(frequency, times, UTC);
  if (zone !== UTC && length > HOUR) {
    const local = layoutsOn(frequency, times, zone);
    // Rows that span no clock change fit both clocks. Days then follow the local one, unless they are UTC's own days.
    const prefersUtc = length < DAY || (isAtMidnight(layouts[0]) && !isAtMidnight(local[0]));
    layouts = prefersUtc ? [...layouts, ...local] : [...local, ...layouts];
  }
  return layouts.map((layout) => new Grid(layout, zone));
}
