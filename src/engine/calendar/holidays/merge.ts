import type { Holiday } from '../../regular-series.js';

/**
 * One holiday for each name, with all its days, in the order of the names' code units. Stored series refer to a holiday
 * by its place in the result, so this can never change.
 */
export function mergeHolidays(holidays: readonly Holiday[]): Holiday[] {
  const byName = new Map<string, { isDayOff: boolean; days: Set<number> }>();
  for (const { name, isDayOff, days } of holidays) {
    const merged = byName.get(name) ?? { isDayOff, days: new Set() };
    merged.isDayOff ||= isDayOff;
    for (const day of days) merged.days.add(day);
    byName.set(name, merged);
  }
  return [...byName]
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .map(([name, { isDayOff, days }]) => ({ name, isDayOff, days: Int32Array.from(days).sort() }));
}
