import type { AnomalySearch } from './anomaly-search.js';
import type { DateSearch } from './date-search.js';
import type { Found, Lead, Proposal } from './found.js';
import type { Regression } from './regression.js';
import { ofKind, type Regressor } from './regressor.js';
import type { Remainder } from './remainder.js';
import { usualRunSquares } from './run-squares.js';

const MOST_LEADS = 30;
/** A robust deviation is as sure as a plain one from this share of the rows. */
const EFFICIENCY = 0.7;
/** At most one in this many steps is a one-off. */
const STEPS_PER_ANOMALY = 6;
/** A lead this many times weaker than a scan's first may be only its shadow: the next scan will tell. */
const SHADOW = 400;
/** The edges of a lead with this squared score are worth placing exactly, in up to so many moves. */
const SCORE_TO_SHARPEN = 40;
const MOST_MOVES = 4;
/** A column stays while it gains this share of its cost, so that none goes in and out. */
const SHARE_TO_STAY = 0.85;
/** In a random walk any two jumps make a window, and jumps have heavy tails. So there a window costs more. */
const WALK_FACTOR = 3;

interface Tried {
  readonly proposal: Proposal;
  readonly regressor: Found;
  /** By how much it would lower the sum of squares, as last reckoned. */
  fall: number;
}

/** The log-likelihood of a coefficient that is `square` squared standard errors from 0, under Student's t. */
export function gainOf(square: number, { freedom }: Remainder): number {
  const degrees = EFFICIENCY * freedom;
  return ((degrees + 1) / 2) * Math.log1p(square / degrees);
}

/** The same for a column of the latest solution, given all the rest. */
export const gainIn = ({ coefficient, variance }: Regressor, remainder: Remainder): number =>
  variance > 0 ? gainOf(coefficient ** 2 / variance / remainder.variance, remainder) : 0;

/** Adds to a regression the dates and one-offs that are worth their cost. They compete: each is judged given the rest. */
export class Search {
  constructor(
    private readonly regression: Regression,
    private readonly anomalies: AnomalySearch | null,
    private readonly dates: DateSearch | null,
    /** A shock or shift with a lower squared score is not tried as a season. */
    private readonly scoreForSeasons = 0,
  ) {}

  /** One scan, and the best of its leads. Returns whether any was added. */
  extend(remainder: Remainder): boolean {
    const { regression } = this;
    const { freedom, news } = remainder;
    let { squares, variance } = remainder;
    // In a short series one shock inflates even a robust deviation, so a column is judged by the noise that it leaves.
    const varianceAfter = (fall: number): number =>
      Math.min(variance, Math.max(squares - fall, 0.02 * squares) / Math.max(1, freedom - 1));
    const isWorthIt = ({ fall, regressor }: Tried): boolean =>
      gainOf(fall / varianceAfter(fall), remainder) > this.costOf(regressor.role);
    const netOf = ({ fall, regressor }: Tried): number => fall / variance / 2 - regressor.role.cost;
    const queue = this.leadsIn(remainder)
      .flatMap(({ proposal }) => this.tryOut(proposal) ?? [])
      .filter(isWorthIt)
      .flatMap((lead) => [lead, ...(lead.fall > this.scoreForSeasons * variance ? this.asSeason(lead) : [])])
      .sort((one, other) => netOf(one) - netOf(other));

    let room =
      Math.floor(news.length / STEPS_PER_ANOMALY) - ofKind(regression.regressors, 'spike', 'shock', 'shift').length;
    let firstFall = 0;
    // A lead mostly loses by what is added, so one that still leads when reckoned again is taken as the best.
    for (let lead = queue.pop(); lead && !regression.isFull; lead = queue.pop()) {
      const isAnomaly = lead.regressor.role.kind !== 'window';
      if (isAnomaly && room <= 0) continue;
      if (firstFall > 0) lead.fall = this.fallOf(lead.regressor);
      if (!isWorthIt(lead)) continue;
      const net = netOf(lead);
      const place = queue.findIndex((other) => netOf(other) > net);
      if (place >= 0) {
        queue.splice(place, 0, lead);
        continue;
      }
      if (lead.fall < firstFall / SHADOW) break;
      const { regressor, fall } = lead.fall > SCORE_TO_SHARPEN * variance ? this.sharpen(lead) : lead;
      const trial = regression.trial(regressor);
      if (isAnomaly) room--;
      else regressor.group.penalty = (trial.pivot * varianceAfter(fall)) / fall;
      regression.add(regressor, trial);
      firstFall ||= fall;
      variance = varianceAfter(fall);
      squares = Math.max(squares - fall, variance * freedom);
    }
    return firstFall > 0;
  }

  /** Takes out what later columns have made needless, the weakest first. */
  prune(remainder: Remainder): void {
    const { regression } = this;
    const marginOf = (found: Found): number => gainIn(found, remainder) - SHARE_TO_STAY * this.costOf(found.role);
    for (;;) {
      const found = ofKind(regression.regressors, 'window', 'spike', 'shock', 'shift').filter(
        ({ role }) => role.cost > 0,
      );
      const margins = found.map(marginOf);
      const least = Math.min(...margins);
      if (!(least < 0)) return;
      regression.remove(found[margins.indexOf(least)]);
    }
  }

  private costOf({ kind, cost }: Found['role']): number {
    return kind === 'window' && this.regression.filter.isWalk ? WALK_FACTOR * cost : cost;
  }

  private fallOf(regressor: Found): number {
    const { coefficient, pivot } = this.regression.trial(regressor);
    return coefficient * coefficient * pivot;
  }

  private tryOut(proposal: Proposal): Tried | null {
    const regressor = this.regression.isFull ? null : proposal.make();
    return regressor && { proposal, regressor, fall: this.fallOf(regressor) };
  }

  /** The scan of dates sees no rise, and passes over a window that holds a better one, as a season holds its peak. */
  private asSeason({ regressor: { role } }: Tried): Tried[] {
    const proposals = role.kind === 'window' ? [] : (this.dates?.seasonsLike(role) ?? []);
    const tried = proposals.flatMap((proposal) => this.tryOut(proposal) ?? []);
    return tried.sort((one, other) => other.fall - one.fall).slice(0, 1);
  }

  /** A scan places edges without regard to the other columns, and one that is a step off would need a patch. */
  private sharpen(lead: Tried): Tried {
    let best = lead;
    for (let move = 0, before: Tried | null = null; move < MOST_MOVES && best !== before; move++) {
      before = best;
      for (const proposal of before.proposal.neighbours()) {
        const other = this.tryOut(proposal);
        if (other && other.fall > best.fall * (1 + 1e-6)) best = other;
      }
    }
    return best;
  }

  private leadsIn({ tails, variance }: Remainder): Lead[] {
    const { filter } = this.regression;
    const leads = [
      ...(this.anomalies?.scan(tails, variance) ?? []),
      ...(this.dates?.scan(tails, variance, usualRunSquares(filter.noise)) ?? []),
    ];
    return leads.sort((one, other) => other.gain - one.gain).slice(0, MOST_LEADS);
  }
}
