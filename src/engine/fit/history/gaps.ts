import { centredAverage } from '../../numeric/moving-average.js';
import { mean, tabulate } from '../../numeric/statistics.js';
import type { Repetition } from './repetition.js';

/** A long gap is bridged between means of up to this many steps, so that one noisy value cannot tilt it. */
const LONGEST_ANCHOR = 12;

/** Bridges each run of NaN with a straight line. */
export function interpolate(values: Float64Array): Float64Array {
  const filled = values.slice();
  for (let from = 0; from < values.length; from++) {
    if (!Number.isNaN(values[from])) continue;
    let to = from;
    while (Number.isNaN(values[to])) to++;
    const reach = Math.min(to - from, LONGEST_ANCHOR);
    let known = 0;
    while (known < reach && Number.isFinite(values[to + known])) known++;
    const earlier = Math.min(reach, from);
    const after = known > 0 ? mean(values, to, to + known) : mean(filled, from - earlier, from);
    const before = earlier > 0 ? mean(filled, from - earlier, from) : after;
    const start = from - (earlier + 1) / 2;
    const slope = (after - before) / (to + (known - 1) / 2 - start);
    for (let step = from; step < to; step++) filled[step] = before + slope * (step - start);
    from = to;
  }
  return filled;
}

/** The mean of each phase over the steps where `seen` is a number; 0 for a phase that has none. */
function phaseMeans(values: Float64Array, seen: Float64Array, period: number): Float64Array {
  const means = new Float64Array(period);
  const counts = new Float64Array(period);
  for (let step = 0; step < values.length; step++) {
    const phase = step % period;
    if (!Number.isNaN(seen[step])) means[phase] += (values[step] - means[phase]) / ++counts[phase];
  }
  return means;
}

/** Fills each NaN with its season's usual value about the level on both sides. */
export function fillGaps(values: Float64Array, seasons: readonly number[]): Float64Array {
  let filled = interpolate(values);
  if (seasons.length === 0 || !values.some(Number.isNaN)) return filled;
  // The first round's trend is bent by the straight bridges; the second sees seasonal ones.
  for (let round = 0; round < 2; round++) {
    const rest = filled.slice();
    const seasonal = new Float64Array(values.length);
    for (const period of seasons) {
      const trend = centredAverage(rest, period);
      const pattern = phaseMeans(
        tabulate(rest.length, (step) => rest[step] - trend[step]),
        values,
        period,
      );
      for (let step = 0; step < rest.length; step++) {
        seasonal[step] += pattern[step % period];
        rest[step] -= pattern[step % period];
      }
    }
    const level = interpolate(tabulate(values.length, (step) => values[step] - seasonal[step]));
    filled = tabulate(values.length, (step) =>
      Number.isNaN(values[step]) ? level[step] + seasonal[step] : values[step],
    );
  }
  return filled;
}

/** Fills each NaN as the repetition says; a phase that was never seen is bridged. */
export function fillRepetition(values: Float64Array, { period, change }: Repetition): Float64Array {
  const filled = values.slice();
  for (let step = period; step < filled.length; step++) {
    if (Number.isNaN(filled[step])) filled[step] = filled[step - period] + change;
  }
  for (let step = filled.length - period - 1; step >= 0; step--) {
    if (Number.isNaN(filled[step])) filled[step] = filled[step + period] - change;
  }
  return interpolate(filled);
}

export function observedIn(values: Float64Array): Uint8Array {
  const observed = new Uint8Array(values.length);
  for (let step = 0; step < values.length; step++) observed[step] = Number.isNaN(values[step]) ? 0 : 1;
  return observed;
}
