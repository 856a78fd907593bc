/** What the members that pull the others toward a second opinion have in common. */
import { combineMembers, type WeightedMember } from '../model/members.js';
import { zeros } from '../numeric/arrays.js';
import { baselineOf } from './history/zeros.js';
import type { History } from './member.js';

/** Adds such a member to those of an origin, where it has a say. */
export type Correction = (members: readonly WeightedMember[], origin: number) => readonly WeightedMember[];

/** The forecast that is corrected: the members', with every feature at its baseline. */
export function usualForecast(
  members: readonly WeightedMember[],
  history: History,
  origin: number,
  steps: number,
): Float64Array {
  const features = history.features.map((feature) => zeros(steps).fill(baselineOf(feature)));
  return combineMembers(members, { timeline: history.timeline, from: origin, steps, features });
}

/** A correction has its whole say for half of its `steps`, and none after them. */
export const fadeAt = (step: number, steps: number): number => Math.min(1, (2 * (steps - step)) / steps);
