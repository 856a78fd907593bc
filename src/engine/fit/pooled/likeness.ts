import { copyOf, zeros } from '../../numeric/arrays.js';
import { addScaled, clamp, dot, normalise, subtract, sum } from '../../numeric/statistics.js';
import type { NoiseFilter } from '../structural/noise.js';

/** With this many steps, a part that runs the wrong way is no accident, unless it is lost in the noise. */
const STEPS_TO_REFUTE = 60;
const REFUTING_SQUARE = 4;
/** A sibling's part is this far from its full size in a series that has it. */
const SIZE_DEVIATION = 0.22;
/** The odds that a series has a part that its like have, before its own rows tell. What it doubts away is lost to their sum. */
const ODDS = 20;
const LARGEST_SIZE = 1.8;
/** Steps that the noise does not make independent count this many times less. */
const CAUTION = 2;
const SIZING_ROUNDS = 3;
/** A few rows fit some prototype perfectly by chance, so each misfit starts with this many of the siblings' usual misses. */
const PRIOR_MISSES = 3;

/** The size, near 1, at which a column best explains `news` whose noise has this `variance`. */
function sizeOf(product: number, square: number, variance: number): number {
  const precision = variance / SIZE_DEVIATION ** 2;
  return square + precision > 0 ? clamp((product + precision) / (square + precision), 0, LARGEST_SIZE) : 1;
}

/** Compares one series with what its siblings did at the same steps. All is in logarithms, turned to news. */
export class Likeness {
  readonly rows: number;

  constructor(
    private readonly filter: NoiseFilter,
    private readonly news: Float64Array,
    /** The siblings'. */
    private readonly usualMiss: number,
  ) {
    this.rows = sum(filter.observed) - 1;
  }

  /**
   * The chance that the series is of each prototype's kind, from those prototypes' `priors` and paths. Its steps count
   * as no more than `mostEvidence`, so that several are mixed.
   */
  weigh(priors: readonly number[], paths: readonly Float64Array[], mostEvidence: number): number[] {
    const { news, rows } = this;
    const total = dot(news, news);
    const evidence = Math.min(mostEvidence, rows);
    const own = zeros(news.length);
    const scores = paths.map((path, place) => {
      this.filter.whiten(path, own);
      const [product, square] = [dot(own, news), dot(own, own)];
      const size = sizeOf(product, square, (total - 2 * product + square) / Math.max(1, evidence));
      let misfit = PRIOR_MISSES * this.usualMiss + 1e-6 * rows + 1e-12;
      for (let step = 0; step < news.length; step++) misfit += Math.abs(news[step] - size * own[step]);
      return Math.log(priors[place]) - evidence * Math.log(misfit) - ((size - 1) / SIZE_DEVIATION) ** 2 / 2;
    });
    const best = Math.max(...scores);
    return normalise(scores.map((score) => Math.exp(score - best)));
  }

  /**
   * How much of each of `parts` the series has: about 1 where its own rows agree or are too few to tell, and 0 where
   * they speak against it. `says` is how much the rows count for each, and `share` how much of the series they explain.
   */
  size(parts: readonly Float64Array[], says: readonly number[]): { sizes: Float64Array; share: number } {
    const columns = parts.map((part) => this.filter.whiten(part));
    const sizes = new Float64Array(parts.length).fill(1);
    const rest = copyOf(this.news);
    for (const column of columns) addScaled(rest, column, -1);
    for (let round = 0; round < SIZING_ROUNDS; round++) {
      for (const [place, column] of columns.entries()) {
        const square = dot(column, column);
        const variance = (CAUTION * dot(rest, rest)) / Math.max(1, this.rows - 1) / (says[place] ?? 1);
        let size = ODDS / (1 + ODDS);
        if (square > 0 && variance > 0) {
          const alone = sizes[place] + dot(column, rest) / square;
          const densityAt = (centre: number, spread: number): number => {
            const total = variance / square + spread ** 2;
            return -((alone - centre) ** 2) / total / 2 - Math.log(total) / 2;
          };
          const against = Math.exp(densityAt(0, SIZE_DEVIATION / 3) - densityAt(1, SIZE_DEVIATION)) / ODDS;
          const isPlain = (1 - alone) ** 2 * square > REFUTING_SQUARE * variance * (says[place] ?? 1);
          const isRefuted = alone < -1 && this.rows > STEPS_TO_REFUTE && isPlain;
          size = isRefuted ? 0 : sizeOf(alone * square, square, variance) / (1 + against);
        }
        addScaled(rest, column, sizes[place] - size);
        sizes[place] = size;
      }
    }
    const lent = subtract(this.news, rest);
    return { sizes, share: dot(lent, lent) / (dot(lent, lent) + dot(rest, rest)) || 0 };
  }
}
