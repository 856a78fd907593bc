import type { DateWindow } from '../../model/algorithm-2/date-window.js';
import type { Holiday } from '../../regular-series.js';
import type { Anomaly } from '../../types.js';
import { windowRuns } from './calendar-columns.js';
import type { Dates } from './frame.js';
import { Regressor, type RegressorOf } from './regressor.js';

export type AnomalyRegressor = RegressorOf<'spike' | 'shock' | 'shift'>;
export type Found = RegressorOf<'window' | 'spike' | 'shock' | 'shift'>;

/** A column that a scan proposes. It is made only if it comes to be tried. */
export interface Proposal {
  /** Null if there can be no such column. */
  make(): Found | null;
  /** The same with an edge moved by one. */
  neighbours(): Proposal[];
}

/** `gain` is the log-likelihood that it seems to add beyond its cost. */
export interface Lead {
  readonly proposal: Proposal;
  readonly gain: number;
}

const LONGEST_WINDOW = 90;
const MOVES = [
  [-1, 0],
  [1, 0],
  [0, -1],
  [0, 1],
];

const LONG_MOVES = [
  [-3, 0],
  [0, 3],
  [-3, 1],
  [-2, 2],
];

export interface AnomalyShape extends Omit<Anomaly, 'size'> {
  readonly cost: number;
  /** True for a shock that wears off in a straight line. */
  readonly isFading: boolean;
}

export function anomalyProposal(shape: AnomalyShape, length: number): Proposal {
  const { kind, first, last, cost, isFading } = shape;
  const steps = last + 1 - first;
  return {
    make() {
      const fits = kind === 'spike' || (kind === 'shift' ? first > 1 : first >= 0 && steps > 1);
      // A shock or a shift is known for what it is only if a step follows it.
      if (!fits || (kind !== 'spike' && last >= length - 1)) return null;
      const column = isFading
        ? Array.from({ length: steps }, (_, step) => [first + step, first + step + 1, 1 - step / steps]).flat()
        : [first, kind === 'shift' ? length : last + 1, 1];
      return new Regressor({ kind, first, last, cost }, column, { penalty: 0, proof: null });
    },
    neighbours() {
      const moves = {
        spike: [],
        shift: [
          [-1, -1],
          [1, 1],
        ],
        shock: MOVES,
      }[kind];
      return moves.map(([early, late]) =>
        anomalyProposal({ ...shape, first: first + early, last: last + late }, length),
      );
    },
  };
}

export interface WindowPlace {
  readonly dates: Dates;
  readonly holidays: readonly Holiday[];
  readonly observed: Uint8Array;
}

export function windowProposal(window: DateWindow, cost: number, fewestTimes: number, place: WindowPlace): Proposal {
  const { from, to } = window;
  // Steps of a week or more tell little of a window's days, so a scan may be far from the best.
  const isCoarse = place.dates.span > 2 * place.observed.length;
  return {
    make() {
      if (to < from || to - from > LONGEST_WINDOW) return null;
      const { runs, times } = windowRuns(window, place.dates, place.holidays, place.observed);
      return times < fewestTimes
        ? null
        : new Regressor({ kind: 'window', window, cost }, runs, { penalty: 0, proof: null });
    },
    neighbours: () =>
      (to > from || (isCoarse && 'holiday' in window.anchor) ? [...MOVES, ...(isCoarse ? LONG_MOVES : [])] : []).map(
        ([early, late]) => windowProposal({ ...window, from: from + early, to: to + late }, cost, fewestTimes, place),
      ),
  };
}
