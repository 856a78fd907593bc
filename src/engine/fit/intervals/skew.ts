import { Spread } from '../../model/spread.js';
import { clamp, median, range } from '../../numeric/statistics.js';
import type { Prepared } from '../history/index.js';

/** Under a logarithm, an interval leans upward by this share of its half-width over the level. */
const LEAN = 0.5;
/** What one lacks of that moves both bounds up, by this share of their distances. */
const MOVED = 0.5;
/** The place of 95% among the stored levels. */
const USUAL_LEVEL = 4;

/** An amount has more room to rise than to fall, even where its history was too calm to call for a transform. */
export function leaningUp(spread: Spread, { history, scale, structure }: Prepared): Spread {
  if (!structure || history.intermittent) return spread;
  const { values } = structure.solution.frame;
  if (scale.restore(range(values).lowest) < 0) return spread;
  const centre = median(values.subarray(-history.horizon));
  const error = spread.typicalError(history.horizon >> 1);
  const { below, above } = spread.parts;
  // What the errors themselves showed of a lean stays, so only the transform's is counted.
  const reach = (error * (below[USUAL_LEVEL] + above[USUAL_LEVEL])) / 2;
  const [lower, level, upper] = [-reach, 0, reach].map((distance) => scale.restore(centre + distance));
  const wanted = LEAN * clamp((upper - lower) / 2 / level, 0, 1);
  const lacking = wanted - (upper + lower - 2 * level) / (upper - lower);
  if (!(lacking > 0)) return spread;
  return new Spread({
    ...spread.parts,
    below: below.map((width) => width * (1 - MOVED * lacking)),
    above: above.map((width) => width * (1 + MOVED * lacking)),
  });
}
