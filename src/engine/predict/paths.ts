/** Possible futures: a Gaussian copula over each step's own quantiles, so that bounds and closed days hold on all. */
import { allowedRange, type Range } from '../model/bounds.js';
import type { Dependence } from '../model/dependence.js';
import { decodeFindings } from '../model/findings.js';
import type { Running } from '../model/forecaster.js';
import { BLOCK, Draws } from './draws.js';
import { ladderOf, levelOf, RUNGS_PER_SCORE, scoresUpTo } from './ladder.js';
import { boundedBand, type Prospect } from './outlook.js';

const HIGHEST_RUNG = 4;
const LEVELS = scoresUpTo(HIGHEST_RUNG).map(levelOf);
const MIDDLE = LEVELS.length - 1;
/** Stands for the time of the draw that a path starts from. */
const BEFORE_ALL = Number.NEGATIVE_INFINITY;

function keepWithin(values: Float64Array, { lowest, highest }: Range): void {
  for (let path = 0; path < values.length; path++) {
    if (values[path] < lowest) values[path] = lowest;
    else if (values[path] > highest) values[path] = highest;
  }
}

/** Adds a step's `values` to each path's total, and puts the totals in their place. */
function accumulate({ starts, neverFalls }: Running, step: number, totals: Float64Array, values: Float64Array): void {
  if (starts[step] === 1) totals.fill(0);
  for (let path = 0; path < values.length; path++)
    totals[path] += neverFalls ? Math.max(0, values[path]) : values[path];
  values.set(totals);
}

export class Paths {
  private readonly dependence: Dependence;
  private readonly slow: Draws;
  private readonly quick: Draws;
  /** By wanted step; for a running total, of what every step adds. */
  private readonly ladder: Float64Array[];
  private readonly rungs = new Float64Array(2 * MIDDLE + 1);

  constructor(private readonly prospect: Prospect) {
    const { outlook, times, wanted } = prospect;
    this.dependence = dependenceOf(prospect);
    const { slow, quick, seed } = this.dependence;
    this.slow = new Draws(0, slow, seed);
    this.quick = new Draws(1, quick, seed);
    const { running } = outlook;
    this.ladder = ladderOf(
      running?.increments ?? outlook,
      LEVELS,
      running || wanted.length === times.length ? null : wanted,
    );
  }

  /** Gives `visit` the first `count` paths of a block at each wanted step, by that step's place among them. */
  walk(block: number, count: number, visit: (place: number, values: Float64Array) => void): void {
    const { spec, model, outlook, times, wanted } = this.prospect;
    const { start, walk, fade } = this.dependence;
    const { running } = outlook;
    const range = allowedRange(spec, model.zeroFloor);
    const [lasting, passing, values] = [0, 1, 2].map(() => new Float64Array(count));
    const totals = new Float64Array(running ? count : 0).fill(running?.carried ?? 0);
    this.slow.mixInto(lasting, 0, Math.sqrt(start), block, BEFORE_ALL);
    this.quick.mixInto(passing, 0, 1, block, BEFORE_ALL);
    for (let step = 0, place = 0; step < times.length; step++) {
      this.slow.mixInto(lasting, 1, Math.sqrt(walk), block, times[step]);
      this.quick.mixInto(passing, fade, Math.sqrt(1 - fade * fade), block, times[step]);
      const isWanted = step === wanted[place];
      if (isWanted || running) this.toValues(step, running ? step : place, lasting, passing, values);
      if (running) accumulate(running, step, totals, values);
      if (!isWanted) continue;
      if (running || this.rungs[0] < range.lowest || this.rungs[2 * MIDDLE] > range.highest) keepWithin(values, range);
      visit(place++, values);
    }
  }

  private toValues(
    step: number,
    column: number,
    lasting: Float64Array,
    passing: Float64Array,
    values: Float64Array,
  ): void {
    const { rungs, ladder } = this;
    for (let rung = 0; rung < rungs.length; rung++) rungs[rung] = ladder[rung][column];
    const scale = RUNGS_PER_SCORE / Math.sqrt(1 + this.dependence.start + (step + 1) * this.dependence.walk);
    const middle = MIDDLE;
    const top = 2 * middle - 1e-9;
    for (let path = 0; path < values.length; path++) {
      let position = middle + scale * (lasting[path] + passing[path]);
      if (position < 0) position = 0;
      else if (position > top) position = top;
      const rung = position | 0;
      values[path] = rungs[rung] + (position - rung) * (rungs[rung + 1] - rungs[rung]);
    }
  }
}

export function dependenceOf({ model }: Prospect): Dependence {
  return decodeFindings(model, 'record of its errors').dependence;
}

/** Path by path, from 1. A path is the same however many are asked for. */
export function simulateSeries(prospect: Prospect, count: number): Record<'path' | 'times' | 'value', Float64Array> {
  const { spec, model, outlook, wanted } = prospect;
  const paths = new Paths(prospect);
  // This fails where values would be out of range.
  boundedBand(spec, model, outlook, LEVELS[MIDDLE]);
  const [path, times, value] = [0, 1, 2].map(() => new Float64Array(count * wanted.length));
  for (let first = 0; first < count; first += BLOCK) {
    paths.walk(first / BLOCK, Math.min(BLOCK, count - first), (place, values) => {
      for (let index = 0; index < values.length; index++) {
        const row = (first + index) * wanted.length + place;
        path[row] = first + index + 1;
        times[row] = prospect.times[wanted[place]];
        value[row] = values[index];
      }
    });
  }
  return { path, times, value };
}
