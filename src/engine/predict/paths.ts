/** Possible futures: a Gaussian copula over each step's own quantiles, so that bounds and closed days hold on all. */
import { allowedRange, type Range } from '../model/bounds.js';
import type { Dependence } from '../model/dependence.js';
import { decodeFindings } from '../model/findings.js';
import { BLOCK, Draws } from './draws.js';
import { ladderOf, levelOf, RUNGS_PER_SCORE, scoresUpTo } from './ladder.js';
import { boundedBand, type Prospect } from './outlook.js';

const HIGHEST_RUNG = 4;
const LEVELS = scoresUpTo(HIGHEST_RUNG).map(levelOf);
const MIDDLE = LEVELS.length - 1;
/** Stands for the time of the draw that a path starts from. */
const BEFORE_ALL = Number.NEGATIVE_INFINITY;

export class Paths {
  readonly range: Range;
  private readonly dependence: Dependence;
  private readonly slow: Draws;
  private readonly quick: Draws;
  private readonly ladder: Float64Array[];
  private readonly rungs = new Float64Array(2 * MIDDLE + 1);

  constructor(private readonly prospect: Prospect) {
    const { spec, model, outlook } = prospect;
    this.dependence = dependenceOf(prospect);
    const { slow, quick, seed } = this.dependence;
    this.slow = new Draws(0, slow, seed);
    this.quick = new Draws(1, quick, seed);
    this.ladder = ladderOf(outlook, LEVELS, prospect.wanted);
    this.range = allowedRange(spec, model.zeroFloor);
  }

  /** Gives `visit` the first `count` paths of a block at each wanted step, by that step's place among them. */
  walk(block: number, count: number, visit: (place: number, values: Float64Array) => void): void {
    const { times, wanted } = this.prospect;
    const { start, walk, fade } = this.dependence;
    const [lasting, passing, values] = [0, 1, 2].map(() => new Float64Array(count));
    this.slow.mixInto(lasting, 0, Math.sqrt(start), block, BEFORE_ALL);
    this.quick.mixInto(passing, 0, 1, block, BEFORE_ALL);
    for (let step = 0, place = 0; step < times.length; step++) {
      this.slow.mixInto(lasting, 1, Math.sqrt(walk), block, times[step]);
      this.quick.mixInto(passing, fade, Math.sqrt(1 - fade * fade), block, times[step]);
      if (step !== wanted[place]) continue;
      this.toValues(place, lasting, passing, values);
      visit(place++, values);
    }
  }

  private toValues(place: number, lasting: Float64Array, passing: Float64Array, values: Float64Array): void {
    const { rungs, ladder } = this;
    const { lowest, highest } = this.range;
    for (let rung = 0; rung < rungs.length; rung++) rungs[rung] = ladder[rung][place];
    const step = this.prospect.wanted[place];
    const scale = RUNGS_PER_SCORE / Math.sqrt(1 + this.dependence.start + (step + 1) * this.dependence.walk);
    const top = 2 * MIDDLE - 1e-9;
    for (let path = 0; path < values.length; path++) {
      let position = MIDDLE + scale * (lasting[path] + passing[path]);
      if (position < 0) position = 0;
      else if (position > top) position = top;
      const rung = position | 0;
      const value = rungs[rung] + (position - rung) * (rungs[rung + 1] - rungs[rung]);
      values[path] = Math.min(Math.max(value, lowest), highest);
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
