import type { Member, Predictor } from '../member.js';

function repeating(cycle: Float64Array): Predictor {
  return {
    predict: ({ steps }) => new Float64Array(steps).map((_, step) => cycle[step % cycle.length]),
    write: (writer) => writer.array(cycle),
  };
}

/** The last season again. */
export const seasonalNaive: Member = {
  name: 'seasonal_naive',
  usesFeatures: false,
  prior: () => 1,
  fit: ({ values, seasons }, end) => {
    const period = seasons.findLast((season) => season <= end) ?? 1;
    return { startAt: (origin) => repeating(values.slice(origin - period, origin)) };
  },
  read: (reader) => repeating(reader.array(Float64Array)),
};
