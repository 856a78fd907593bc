import { zeros } from '../../numeric/arrays.js';
import { anomalyProposal, type Lead } from './found.js';
import type { NoiseFilter } from './noise.js';
import type { RunSquares } from './run-squares.js';

/** Added to the logarithm of the number of steps, to give the log-likelihood that each kind must gain. */
const COSTS = { spike: 4, shift: 5, shock: 7 };
const LENIENCE = 0.45;
const MOST_SPIKES = 12;
const MOST_EDGES = 8;
/** A shock begins at an edge, or at a lone step, with this squared score. */
const EDGE_SCORE = 5;
const START_SCORE = 8;
const SHORTEST_RECOVERY = 4;
const RECOVERY_COST = 0.5;

/** The steps of the highest `scores` above `least` that are no lower than those within `reach`. */
function peaks(scores: Float64Array, least: number, reach: number, most: number): number[] {
  const steps: number[] = [];
  for (let step = 0; step < scores.length; step++) {
    if (!(scores[step] > least)) continue;
    let isPeak = true;
    for (let near = 1; near <= reach && isPeak; near++) {
      isPeak = !(scores[step - near] >= scores[step] || scores[step + near] > scores[step]);
    }
    if (isPeak) steps.push(step);
  }
  return steps.sort((one, other) => scores[other] - scores[one]).slice(0, most);
}

/** Scans a fit's residuals for what happened once: a spike, a shift, or a shock that ended at once or by degrees. */
export class AnomalySearch {
  private readonly spikeScores: Float64Array;
  private readonly shiftScores: Float64Array;
  private readonly runs: Float64Array;
  private readonly baseCost: number;

  constructor(
    private readonly filter: NoiseFilter,
    private readonly squares: RunSquares,
    private readonly longestShock: number,
  ) {
    const { length } = filter.observed;
    this.spikeScores = zeros(length);
    this.shiftScores = zeros(length);
    this.runs = zeros(longestShock + 1);
    this.baseCost = Math.log(length);
  }

  scan(tails: Float64Array, variance: number): Lead[] {
    const { squares, spikeScores, shiftScores, filter, baseCost } = this;
    const { observed } = filter;
    const { length } = observed;
    for (let step = 0; step < length; step++) {
      if (!observed[step]) continue;
      spikeScores[step] = (tails[step] - tails[step + 1]) ** 2 / (variance * squares.ofSpike(step));
      // A shift at the second step is a spike at the first, and one at the last step a spike there.
      const isInside = step > 1 && step < length - 1 && filter.tells(step);
      shiftScores[step] = isInside ? tails[step] ** 2 / (variance * squares.ofShift(step)) : 0;
    }
    const leads: Lead[] = [];
    const offer = (kind: keyof typeof COSTS, first: number, last: number, score: number, isFading = false): void => {
      const cost = baseCost + COSTS[kind] + (isFading ? RECOVERY_COST : 0);
      if (score / 2 > LENIENCE * cost)
        leads.push({
          proposal: anomalyProposal({ kind, first, last, cost, isFading }, length),
          gain: score / 2 - cost,
        });
    };

    const spikes = peaks(spikeScores, START_SCORE, 0, MOST_SPIKES);
    const edges = peaks(shiftScores, EDGE_SCORE, 2, MOST_EDGES);
    for (const step of spikes) offer('spike', step, step, spikeScores[step]);
    for (const step of edges) offer('shift', step, step, shiftScores[step]);
    for (const start of new Set([...edges, ...spikes.slice(0, MOST_EDGES / 2)])) {
      // A shock is known to have passed only if a step follows it.
      const longest = Math.min(this.longestShock, length - 1 - start);
      const flat = this.bestFlat(tails, start, longest);
      // What fades is much like a flat shock of half its length.
      const isLikely = flat.score / variance > 2 * LENIENCE * baseCost;
      const fading = this.bestFading(tails, start, isLikely ? Math.min(longest, 4 * flat.steps) : 0);
      offer('shock', start, start + flat.steps - 1, flat.score / variance);
      if (fading.score > 0.8 * flat.score)
        offer('shock', start, start + fading.steps - 1, fading.score / variance, true);
    }
    return leads;
  }

  private bestFlat(tails: Float64Array, start: number, longest: number): { steps: number; score: number } {
    const best = { steps: 0, score: 0 };
    this.squares.ofRuns(start, longest, 0, this.runs);
    for (let steps = 2; steps <= longest; steps++) {
      const score = (tails[start] - tails[start + steps]) ** 2 / this.runs[steps];
      if (!(score > best.score && this.filter.observed[start + steps - 1])) continue;
      best.steps = steps;
      best.score = score;
    }
    return best;
  }

  private bestFading(tails: Float64Array, start: number, longest: number): { steps: number; score: number } {
    const best = { steps: 0, score: 0 };
    for (let steps = SHORTEST_RECOVERY; steps <= longest; steps = Math.ceil(1.25 * steps)) {
      let product = tails[start];
      for (let step = 1; step <= steps; step++) product -= tails[start + step] / steps;
      this.squares.ofRuns(start, steps, 1 / steps, this.runs);
      const score = product ** 2 / this.runs[steps];
      if (score > best.score) Object.assign(best, { steps, score });
    }
    return best;
  }
}
