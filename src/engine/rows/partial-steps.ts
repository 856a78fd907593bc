import type { Placement } from './placement.js';

/** How many steps with rows show what a whole one looks like. */
const COMPARED_STEPS = 24;
const FEWEST_COMPARED_STEPS = 2;
/** Among this many, the one with the longest silence is taken for an outage. */
const FEWEST_STEPS_WITH_OUTAGE = 16;
/** A shortfall under this share of a step does no harm. */
const LEAST_SHORTFALL = 0.02;
const FEWEST_ROWS_PER_STEP = 1.5;

/** A step, as seen from one end of the series. */
interface Edge {
  readonly step: number;
  rowCount: number;
  /** The time between the step's boundary on that side and its nearest row. */
  readonly silence: number;
}

function edgesFrom(end: 'first' | 'last', { grid, steps }: Placement, times: Float64Array): Edge[] {
  const edges: Edge[] = [];
  for (let count = 0; count < steps.length; count++) {
    const row = end === 'first' ? count : steps.length - 1 - count;
    const step = steps[row];
    if (step !== edges.at(-1)?.step) {
      if (edges.length > COMPARED_STEPS) break;
      const boundary = grid.timeAt(end === 'first' ? step : step + 1);
      edges.push({ step, rowCount: 0, silence: Math.abs(times[row] - boundary) });
    }
    edges[edges.length - 1].rowCount++;
  }
  return edges;
}

/** The rows of the first or last step if they cover clearly less of it than those of other steps do, or else 0. */
export function countPartialRows(end: 'first' | 'last', placement: Placement, times: Float64Array): number {
  const [outer, ...others] = edgesFrom(end, placement, times);
  // Beside an empty step, a late start or an early stop is just more of the same silence.
  if (others.length < FEWEST_COMPARED_STEPS || Math.abs(others[0].step - outer.step) > 1) return 0;
  const rowCount = others.reduce((total, edge) => total + edge.rowCount, 0);
  if (rowCount < FEWEST_ROWS_PER_STEP * others.length) return 0;

  const silences = Float64Array.from(others, (edge) => edge.silence).sort();
  const usual = silences[(silences.length - 1) >> 1];
  const longest = silences[silences.length - (silences.length < FEWEST_STEPS_WITH_OUTAGE ? 1 : 2)];
  const margin = Math.max(longest - usual, LEAST_SHORTFALL * placement.grid.stepLength);
  return outer.silence > longest + margin ? outer.rowCount : 0;
}
