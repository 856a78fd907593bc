import { Extrapolation } from '../../model/extrapolation.js';
import { differences, median, tabulate } from '../../numeric/statistics.js';
import type { Member } from '../member.js';

/** The last season again, moved by the usual change from one season to the next. */
export const seasonalNaive: Member = {
  name: 'seasonal_naive',
  prior: ({ intermittent }) => (intermittent ? 0 : 0.3),
  fit: ({ values, seasons }, end) => {
    const period = seasons.findLast((season) => season < end) ?? 1;
    const change = median(differences(values.subarray(Math.max(0, end - period - 1000), end), period));
    const slope = change / period;
    return {
      startAt: (origin) => {
        const cycle = tabulate(period, (offset) => values[origin - period + offset] + change - slope * (offset + 1));
        return new Extrapolation({ level: 0, slope, cycles: [cycle] });
      },
    };
  },
};
