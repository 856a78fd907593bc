import { zeros } from './arrays.js';
import { mean } from './statistics.js';

/** The mean of one whole `period` centred on each step, continued in a straight line at both ends. */
export function centredAverage(values: Float64Array, period: number): Float64Array {
  const { length } = values;
  const half = period >> 1;
  const last = length - 1 - half;
  if (last < half) return zeros(length).fill(mean(values));
  const average = zeros(length);
  let total = 0;
  for (let step = 0; step < 2 * half; step++) total += values[step];
  for (let step = half; step <= last; step++) {
    total += values[step + half];
    const ends = period % 2 === 0 ? (values[step - half] + values[step + half]) / 2 : 0;
    average[step] = (total - ends) / period;
    total -= values[step - half];
  }
  const reach = Math.min(period, last - half);
  const firstSlope = reach > 0 ? (average[half + reach] - average[half]) / reach : 0;
  const lastSlope = reach > 0 ? (average[last] - average[last - reach]) / reach : 0;
  for (let offset = 1; offset <= half; offset++) {
    average[half - offset] = average[half] - offset * firstSlope;
    average[last + offset] = average[last] + offset * lastSlope;
  }
  return average;
}
