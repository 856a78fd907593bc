/** How far a series' history reaches beyond its own rows, towards the ends of the whole input. */
import { badInput } from '../../common/errors.js';
import { formatTime } from '../calendar/time-zone.js';
import type { ModelSpec } from '../types.js';
import { MOST_SKIPPED_STEPS } from './future.js';
import type { PlacedSeries } from './own-steps.js';
import { padsWithZeros, panelStepsOf } from './panel.js';
import { placeAll } from './placement.js';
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
  /** After those, and as unknown: the steps up to the series' last row, where its last rows are labelled as anomalies. */
  readonly labelledAfter: number;
  readonly endsEarly: boolean;
}

interface PanelReach extends Pick<Reach, 'zerosBefore' | 'zerosAfter' | 'unknownAfter'> {
  /** From the last known value to the input's end, where series are not aligned. */
  readonly stepsShort: number;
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

function reachInPanel(spec: ModelSpec, sorted: SortedRows, placed: PlacedSeries): PanelReach {
  const { placement, trimmed, panelLength } = placed;
  const none = { zerosBefore: 0, zerosAfter: 0, unknownAfter: 0, stepsShort: 0 };
  if (!spec.panel) return none;
  const { lastTime } = spec.panel;
  const last = placement.steps[placement.steps.length - 1];
  const end = panelLength === null ? lastOwnStep(spec, placed, lastTime) - trimmed.partialLastSteps : panelLength - 1;
  const behind = Math.max(0, end - last);
  if (!spec.alignSeries) return { ...none, stepsShort: behind };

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

function labelledSteps({ times }: SortedRows, { placement, trimmed }: PlacedSeries, reach: PanelReach): number {
  if (trimmed.trailing === 0) return 0;
  const end = placement.steps[placement.steps.length - 1] + reach.zerosAfter + trimmed.partialLastSteps;
  const unknown = placeAll(placement, times.subarray(-1)).steps[0] - end;
  return unknown < MOST_SKIPPED_STEPS ? Math.max(0, unknown - reach.unknownAfter) : 0;
}

export function reachOf(spec: ModelSpec, sorted: SortedRows, placed: PlacedSeries): Reach {
  const reach = reachInPanel(spec, sorted, placed);
  const labelledAfter = spec.endsAtLastRow ? labelledSteps(sorted, placed, reach) : 0;
  return { ...reach, labelledAfter, endsEarly: reach.stepsShort - labelledAfter > FAR_BEHIND };
}
