import { Extrapolation } from '../../model/extrapolation.js';
import { copyOf } from '../../numeric/arrays.js';
import { clamp, tabulate } from '../../numeric/statistics.js';
import type { Backbone, Member } from '../member.js';
import { stillPlausible } from '../smoothing/trend.js';
import { NoiseFilter } from '../structural/noise.js';

/** A departure's echo is stored until it has faded to this share. */
const FADED = 0.02;
/** A young series follows its siblings' growth, unless its own is this many standard errors from that. */
const YOUNG_SLOPE_PROOF = 7;
/** Its noise is judged on the whole history, so in a short one its backtest flatters it. */
const FEWEST_STEPS = 30;
const STEPS_FOR_FULL_PRIOR = 50;

/** The structural fit's own forecast: its level, its trend and its fixed seasons. */
export const structural: Member = {
  name: 'structural',
  prior: ({ backbone, intermittent, values }) =>
    backbone && !intermittent ? clamp((values.length - FEWEST_STEPS) / STEPS_FOR_FULL_PRIOR, 0, 1) : 0,
  fit: ({ values, observed, backbone, seasons, siblingNoise }, end) => {
    const { cycles, slopeScore, ...own } = backbone as Backbone;
    const noise = siblingNoise ?? own.noise;
    const drift = siblingNoise && Math.abs(slopeScore) < YOUNG_SLOPE_PROOF ? 0 : own.slope;
    const plain = copyOf(values);
    for (const cycle of cycles)
      for (let step = 0; step < plain.length; step++) plain[step] -= cycle[step % cycle.length];
    const slope = stillPlausible(drift, plain.subarray(0, end), seasons.at(-1) ?? 1);
    for (let step = 0; step < plain.length; step++) plain[step] -= drift * step;
    const { levels, echoes } = new NoiseFilter(noise, observed).states(plain);
    const echoLength = Math.max(0, Math.ceil(Math.log(FADED) / Math.log(noise.persistence)));
    return {
      startAt: (origin) =>
        new Extrapolation({
          level: levels[origin] + drift * (origin - 1),
          slope,
          cycles: cycles.map((cycle) => tabulate(cycle.length, (offset) => cycle[(origin + offset) % cycle.length])),
          transient: tabulate(echoLength, (step) => echoes[origin] * noise.persistence ** step),
        }),
    };
  },
};
