/** How far a series' history reaches beyond its own rows, towards the ends of the whole input. */
import { badInput } from '../../common/errors.js';
import { formatTime } from '../calendar/time-zone.js';
import type { ModelSpec } from '../types.js';
import { MOST_SKIPPED_STEPS } from './future.js';
import type { PlacedSeries } from './own-steps.js';
import { padsWithZeros, panelStepsOf } from './panel.js';
import { distinct, type SortedRows } from './sort-rows.js';

/** A series was launched late if its rows, spread at random, would start so late this rarely. */
const LAUNCH_CHANCE = 0.001;
/** A series that ends more steps than this before the input is pointed out. */
const FAR_BEHIND = 3;

/** Counts of steps. */
export interface Reach {
  readonly zerosBefore: number;
  readonly zerosAfter: number;
  /** After the zeros: not known, and not to be forecast either. */
  readonly unknownAfter: number;
  readonly endsEarly: boolean;
}

/** A slow item was on sale before it first sold, and leaving out that wait would inflate its demand. A new one was not. */
function isLaunch({ rows, placement: { steps, sharedCount } }: PlacedSeries, length: number): boolean {
  const busy = steps.length - sharedCount;
  const since = length - steps[0];
  // Nothing suggests that a series which has never missed a step is slow.
  if (busy > 1 && busy === since) return true;
  let chance = 1;
  for (let index = 0; index < busy; index++) chance *= (since - index) / (length - index);
  const occasions = distinct(rows.times).length;
  return occasions > 1 && Math.min(chance, (since / length) ** occasions) < LAUNCH_CHANCE;
}

function zerosBefore(spec: ModelSpec, placed: PlacedSeries, length: number): number {
  const [first] = placed.placement.steps;
  if (placed.trimmed.leading === 0 && !isLaunch(placed, length)) return first;
  // Alone, a forecast needs two steps.
  return Number(first === length - 1 && spec.learnAcrossSeries !== 'always');
}

/** The last of a series' own steps that the input has seen the whole of. */
function lastOwnStep(spec: ModelSpec, { placement: { grid } }: PlacedSeries, lastTime: number): number {
  const finest = panelStepsOf(spec)?.grid.stepLength ?? grid.stepLength;
  return grid.isDatedAtEnd || grid.stepLength <= finest ? grid.stepAt(lastTime) : grid.stepAt(lastTime + finest) - 1;
}

function reachInPanel(spec: ModelSpec, sorted: SortedRows, placed: PlacedSeries): Reach {
  const { placement, trimmed, panelLength } = placed;
  const none = { zerosBefore: 0, zerosAfter: 0, unknownAfter: 0, endsEarly: false };
  if (!spec.panel) return none;
  const { lastTime } = spec.panel;
  const last = placement.steps[placement.steps.length - 1];
  const end = panelLength === null ? lastOwnStep(spec, placed, lastTime) - trimmed.partialLastSteps : panelLength - 1;
  const behind = Math.max(0, end - last);
  if (!spec.alignSeries) return { ...none, endsEarly: behind > FAR_BEHIND };

  // A row with a NULL target, or an unfinished step of the series' own, says that the silence is not a 0.
  const endsInNull = trimmed.trailing > 0 && sorted.times[sorted.times.length - trimmed.trailing] <= lastTime;
  const isZero = padsWithZeros(spec) && !endsInNull && (panelLength !== null || trimmed.partialLastSteps === 0);
  if (!isZero && behind >= MOST_SKIPPED_STEPS) {
    throw badInput(
      `the series ends ${behind} steps before the input does, at ${formatTime(spec, lastTime)}: too many to align`,
      "Leave it out, or set 'align_series': false.",
    );
  }
  return {
    ...none,
    zerosBefore: padsWithZeros(spec) && panelLength !== null ? zerosBefore(spec, placed, panelLength) : 0,
    [isZero ? 'zerosAfter' : 'unknownAfter']: behind,
  };
}

export function reachOf(spec: ModelSpec, sorted: SortedRows, placed: PlacedSeries): Reach {
  const reach = reachInPanel(spec, sorted, placed);
  if (!spec.endsAtLastRow || placed.trimmed.trailing === 0) return reach;
  const { grid, steps } = placed.placement;
  const end = steps[steps.length - 1] + reach.zerosAfter + placed.trimmed.partialLastSteps;
  const unknown = grid.stepAt(sorted.times[sorted.times.length - 1]) - end;
  return unknown > reach.unknownAfter && unknown < MOST_SKIPPED_STEPS ? { ...reach, unknownAfter: unknown } : reach;
}
