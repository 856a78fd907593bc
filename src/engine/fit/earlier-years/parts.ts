import { modulo, weekdayOf } from '../../calendar/civil.js';
import { DAYS_IN_WEEK } from '../../model/dates.js';
import type { Holiday } from '../../regular-series.js';
import type { ChainsPlan } from './chains.js';

const DAYS_IN_YEAR = 365.25;
const SATURDAY = 5;
/** The year's chains are cut this many days before the origin, far from any date that is forecast. */
const DAYS_BEFORE_CUT = 120;

/** Each has the days in one link, the days over which an effect fades, and its size against the noise. */
const YEAR = { days: 10, memory: 68, deviation: 1.4 };
const YEAR_OF_WEEKENDS = { days: 3, memory: 14, deviation: 1.6 };
const YEAR_OF_A_WEEKDAY = { days: 4, memory: 25, deviation: 0.6 };
/** The random walks: the days in one link, and the size of the step from one to the next. */
const WEEKDAY_LEVEL = { days: 28, deviation: 0.2 };
const LEVEL = { days: 2, deviation: 0.16 };
/** The level is stiffer than the structure's, and the more so the more that wanders. */
const WANDER_POWER = 0.3;
const HOLIDAY_DEVIATION = 3.4;

const isWeekend = (day: number): boolean => weekdayOf(day) >= SATURDAY;

function placesOf(days: Int32Array, placeOf: (day: number) => number): Int32Array {
  const places = new Int32Array(days.length);
  for (let step = 0; step < days.length; step++) places[step] = placeOf(days[step]);
  return places;
}

/** Each holiday has an effect of its own on workdays, and another on weekends. */
function holidayPart(days: Int32Array, holidays: readonly Holiday[]): ChainsPlan {
  const byDay = new Int32Array(days[days.length - 1] + 1 - days[0]).fill(-1);
  for (const [index, holiday] of holidays.entries()) {
    for (const day of holiday.days) {
      if (day >= days[0] && day < days[0] + byDay.length) byDay[day - days[0]] = 2 * index + Number(isWeekend(day));
    }
  }
  const places = placesOf(days, (day) => byDay[day - days[0]]);
  return { count: 2 * holidays.length, links: 1, memory: 1, deviation: HOLIDAY_DEVIATION, places };
}

/** The parts of a fit to steps on these `days`, of which `origin` is the first to be forecast. */
export function planParts(
  days: Int32Array,
  origin: number,
  holidays: readonly Holiday[],
  wander: number,
): { year: ChainsPlan; weekdays: ChainsPlan; level: ChainsPlan; details: ChainsPlan[] } {
  const walk = (length: number, deviation: number, count: number): ChainsPlan => {
    const before = Math.ceil((days[origin] - days[0]) / length);
    const places = placesOf(days, (day) => {
      const link = before + Math.min(-1, Math.floor((day - days[origin]) / length));
      return (count > 1 ? weekdayOf(day) * before : 0) + link;
    });
    return { count, links: before, memory: Number.POSITIVE_INFINITY, deviation, places };
  };
  const yearly = (part: typeof YEAR, count: number, chainOf: (day: number) => number): ChainsPlan => {
    const links = Math.ceil(DAYS_IN_YEAR / part.days);
    const places = placesOf(days, (day) => {
      const chain = chainOf(day);
      const link = Math.floor(modulo(day - days[origin] + DAYS_BEFORE_CUT + 0.5, DAYS_IN_YEAR) / part.days);
      return chain < 0 ? -1 : chain * links + link;
    });
    return { count, links, memory: part.memory / part.days, deviation: part.deviation, places };
  };
  return {
    year: yearly(YEAR, 1, () => 0),
    weekdays: walk(WEEKDAY_LEVEL.days, WEEKDAY_LEVEL.deviation, DAYS_IN_WEEK),
    level: walk(LEVEL.days, LEVEL.deviation * wander ** WANDER_POWER, 1),
    details: [
      yearly(YEAR_OF_WEEKENDS, 1, (day) => (isWeekend(day) ? 0 : -1)),
      yearly(YEAR_OF_A_WEEKDAY, DAYS_IN_WEEK, weekdayOf),
      ...(holidays.length > 0 ? [holidayPart(days, holidays)] : []),
    ],
  };
}
