import { PERIODS, type Per } from '../calendar/periods.js';
import { allowedRange } from '../model/bounds.js';
import { BLOCK } from './draws.js';
import { boundedBand, type Prospect } from './outlook.js';
import { dependenceOf, Paths } from './paths.js';
import type { Sum, Total } from './sums.js';

export interface Summing {
  readonly per: Per;
  readonly level: number;
  /** Whether other series will be added to this one. */
  readonly isShared: boolean;
}

const NO_PATHS = new Float64Array(0);

/** Each wanted step's period. A step belongs to the one that holds its time, by the local date. */
function periodsOf({ model, times, wanted }: Prospect, per: Per): Float64Array {
  if (per === null) return new Float64Array(wanted.length);
  if (per === 'step') return wanted.map((step) => times[step]);
  const seconds = model.grid.localSeconds(model.length, times.length);
  return wanted.map((step) => PERIODS[per].numberOf(seconds[step]));
}

/** One series' totals. Their paths are the first block of SIMULATE's. */
export function sumSeries(prospect: Prospect, { per, level, isShared }: Summing): Sum {
  const { spec, model, outlook, times, wanted } = prospect;
  const periods = periodsOf(prospect, per);
  const needsPaths = isShared || periods.some((period, place) => period <= periods[place - 1]);
  // A model that cannot give every total gives none.
  const paths = needsPaths ? new Paths(prospect) : void dependenceOf(prospect);
  const band = boundedBand(spec, model, outlook, level);
  const { lowest, highest } = allowedRange(spec, model.zeroFloor);

  const totals: Total[] = [];
  const totalAt = Array.from(wanted, (step, place) => {
    // Where the clocks go back at midnight, a day may seem to return.
    if (place === 0 || periods[place] > totals[totals.length - 1].period) {
      const zeros = { terms: 0, forecast: 0, lower: 0, upper: 0, lowest: 0, highest: 0 };
      totals.push({ period: periods[place], times: [], ...zeros, paths: paths ? new Float64Array(BLOCK) : NO_PATHS });
    }
    const total = totals[totals.length - 1];
    total.times.push(times[step]);
    total.terms++;
    total.forecast += band.forecast[step];
    total.lower += band.lower[step];
    total.upper += band.upper[step];
    total.lowest += lowest;
    total.highest += highest;
    return total;
  });
  paths?.walk(0, BLOCK, (place, values) => {
    const sums = totalAt[place].paths;
    for (let path = 0; path < sums.length; path++) sums[path] += values[path];
  });
  return { seriesCount: 1, totals };
}
