import { copyOf } from '../../numeric/arrays.js';
import { FIRST_WEEKEND_WAVE, YEARLY } from './calendar-columns.js';
import type { Frame } from './frame.js';
import { type Noise, NoiseFilter, type Taken } from './noise.js';
import { determinedOf, ofKind, type Regressor } from './regressor.js';
import type { Remainder } from './remainder.js';

/** A shift or shock of fewer standard errors may be the level's own wandering, and is left in as evidence of it. */
const CERTAIN_SCORE = 6;
/** A straight line is most like a wave of this many radians over its length. */
const RADIANS_IN_A_LINE = 3.5;

/** About the frequency of a slow column; null for one that has little to do with the level. */
function frequencyOf({ role }: Regressor, { values, timeline }: Frame): number | null {
  if (role.kind === 'drift' || role.kind === 'shift') return RADIANS_IN_A_LINE / values.length;
  if (role.kind === 'wave' && role.waves === YEARLY && role.index < FIRST_WEEKEND_WAVE)
    return (2 * Math.PI * (1 + (role.index >> 1))) / timeline.stepsPerYear;
  if (role.kind === 'phase' && role.phase > 0) return (2 * Math.PI * role.phase) / role.period;
  return role.kind === 'shock' ? Math.PI / (role.last + 1 - role.first) : null;
}

/** The noise that a fit's residuals show, once what may be the noise's own doing has been put back. */
export function judgeNoise(
  frame: Frame,
  target: Float64Array,
  observed: Uint8Array,
  regressors: readonly Regressor[],
  remainder: Remainder,
  start: Noise,
): Noise {
  const doubtful = new Set<Regressor>(
    ofKind(regressors, 'shift', 'shock').filter(
      ({ coefficient, variance }) => coefficient ** 2 < CERTAIN_SCORE ** 2 * variance * remainder.variance,
    ),
  );
  const residuals = copyOf(target);
  for (const each of regressors) if (!doubtful.has(each)) each.addTo(residuals, -each.coefficient);
  const taken: Taken[] = [];
  for (const regressor of regressors) {
    const frequency = doubtful.has(regressor) ? null : frequencyOf(regressor, frame);
    if (frequency !== null) taken.push({ frequency, count: determinedOf([regressor]) });
  }
  return NoiseFilter.choose(residuals, observed, start, taken, frame.intermittent);
}
