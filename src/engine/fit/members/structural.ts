import { Extrapolation } from '../../model/extrapolation.js';
import { tabulate } from '../../numeric/statistics.js';
import type { Backbone, Member } from '../member.js';
import { stillPlausible } from '../smoothing/trend.js';
import { NoiseFilter } from '../structural/noise.js';

/** A departure's echo is stored until it has faded to this share. */
const FADED = 0.02;
const PRIOR = 1.5;

/** The structural fit's own forecast: its level, its trend and its fixed seasons. */
export const structural: Member = {
  name: 'structural',
  prior: ({ backbone, intermittent }) => (backbone && !intermittent ? PRIOR : 0),
  fit: ({ values, observed, backbone, seasons }, end) => {
    const { noise, cycles, ...trend } = backbone as Backbone;
    const plain = values.slice();
    for (const cycle of cycles)
      for (let step = 0; step < plain.length; step++) plain[step] -= cycle[step % cycle.length];
    const slope = stillPlausible(trend.slope, plain.subarray(0, end), seasons.at(-1) ?? 1);
    for (let step = 0; step < plain.length; step++) plain[step] -= trend.slope * step;
    const { levels, echoes } = new NoiseFilter(noise, observed).states(plain);
    const echoLength = Math.max(0, Math.ceil(Math.log(FADED) / Math.log(noise.persistence)));
    return {
      startAt: (origin) =>
        new Extrapolation({
          level: levels[origin] + trend.slope * (origin - 1),
          slope,
          cycles: cycles.map((cycle) => tabulate(cycle.length, (offset) => cycle[(origin + offset) % cycle.length])),
          transient: tabulate(echoLength, (step) => echoes[origin] * noise.persistence ** step),
        }),
    };
  },
};
