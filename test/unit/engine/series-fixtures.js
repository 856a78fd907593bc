import { formatFrequency } from '../../../dist/engine/calendar/frequency.js';
import { buildHistory } from '../../../dist/engine/rows/history.js';

export const SECOND = 1e6;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const MAX_STEPS = 1_000_000;

/** Options for fc.assert: seeded, and longer when FUZZ_FACTOR is set. */
export function runs(count) {
  return { seed: 20_240_229, numRuns: count * Number(process.env.FUZZ_FACTOR ?? 1) };
}

export function specOf(overrides = {}) {
  return {
    method: 'fast',
    timestampKind: 'timestamp',
    timeZone: 'UTC',
    features: [],
    frequency: null,
    combineRows: Boolean(overrides.frequency ?? overrides.targetAggregation),
    targetAggregation: 'MEAN',
    learnAcrossSeries: 'never',
    alignSeries: false,
    panel: null,
    holidays: null,
    lowerBound: null,
    upperBound: null,
    evaluation: null,
    ...overrides,
  };
}

/** ISO 8601, in UTC unless it has an offset. */
export function at(text) {
  return Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text) * 1000;
}

export function iso(time) {
  return new Date(time / 1000).toISOString().replace(/(T00:00)?(:00)?\.000Z$/, '');
}

export function range(count, valueAt = (index) => index) {
  return Array.from({ length: count }, (_, index) => valueAt(index));
}

export function every(step, start, count) {
  return range(count, (index) => at(start) + index * step);
}

export function rowsOf(times, target = range(times.length), features = []) {
  return {
    times: Float64Array.from(times, (time) => (typeof time === 'string' ? at(time) : time)),
    target: Float64Array.from(target),
    features: features.map((values) => Float64Array.from(values)),
  };
}

export function reorder(rows, order) {
  const pick = (values) => Float64Array.from(order, (index) => values[index]);
  return { times: pick(rows.times), target: pick(rows.target), features: rows.features.map(pick) };
}

/** What the grid makes of some rows: its frequency, values, repairs by phrase, and the next three steps. */
export function gridOf(times, overrides, target) {
  const { timeline, values, repairs } = buildHistory(specOf(overrides), rowsOf(times, target), MAX_STEPS);
  const nextTimes = range(3, (index) => timeline.timeAt(values.length + index));
  return {
    timeline,
    frequency: formatFrequency(timeline.layout.frequency),
    values: [...values],
    repairs: Object.fromEntries(repairs.map(({ what, count }) => [what, count])),
    nextTimes,
    next: nextTimes.map(iso),
  };
}

/** Repeatable numbers from -1 to 1. */
export function noise(index) {
  return (Math.sin(index * 12.9898 + 1) * 43_758.5453) % 1;
}
