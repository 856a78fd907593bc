import { modulo } from '../calendar/civil.js';

/** A place in the cycle must have come round this often before it can be called closed. */
const FEWEST_CHANCES = 3;
/** From this many chances on, a closed place may have one opening, or this share of them: under one day a week. */
const FEWEST_CHANCES_WITH_OPENING = 5;
const RARE_SHARE = 1 / 8;
/** Two openings in the latest few cycles are new opening hours, however long the place was closed before. */
const RECENT_CYCLES = 4;
/** Where even the open places mostly lack rows, the series is sparse rather than scheduled. */
const MOST_MISSING_SHARE = 0.5;
/** How often rows missing at random may pass for a closure. */
const FALSE_ALARM = 0.001;

/** The binomial chance of `seen` rows or fewer. */
function chanceOfSoFew(seen: number, chances: number, missingShare: number): number {
  let logTerm = chances * Math.log(missingShare);
  let total = Math.exp(logTerm);
  for (let count = 1; count <= seen; count++) {
    logTerm += Math.log((((chances - count + 1) / count) * (1 - missingShare)) / missingShare);
    total += Math.exp(logTerm);
  }
  return total;
}

/** How often each place in a cycle, such as each hour of the day, had a row, and how often it could have. */
export class Attendance {
  private readonly seen: Int32Array;
  private readonly seenLately: Int32Array;
  private readonly first: number;
  /** Less the whole cycles inside gaps: an outage says nothing about opening hours. */
  private readonly span: number;

  /** `slots` are those with a row, rising. */
  constructor(
    slots: Float64Array,
    private readonly period: number,
  ) {
    this.seen = new Int32Array(period);
    this.seenLately = new Int32Array(period);
    this.first = slots[0];
    const last = slots[slots.length - 1];
    let idleCycles = 0;
    for (let index = 0; index < slots.length; index++) {
      const place = modulo(slots[index], period);
      this.seen[place]++;
      if (last - slots[index] < RECENT_CYCLES * period) this.seenLately[place]++;
      if (index > 0) idleCycles += Math.floor((slots[index] - slots[index - 1] - 1) / period);
    }
    this.span = last - this.first + 1 - idleCycles * period;
  }

  /** Whether a place has rows too often, or too lately, to be closed. */
  isHabitual(place: number): boolean {
    return this.seenLately[place] > 1 || this.seen[place] > Math.max(1, RARE_SHARE * this.chancesAt(place));
  }

  /** 1 at each place whose lack of rows cannot be put down to the rate at which the others lack them. */
  closedPlaces(): Uint8Array {
    const closed = new Uint8Array(this.period);
    if (this.span <= (FEWEST_CHANCES - 1) * this.period) return closed;
    let chances = 0;
    let seen = 0;
    for (let place = 0; place < this.period; place++) {
      if (this.isRare(place)) continue;
      chances += this.chancesAt(place);
      seen += this.seen[place];
    }
    const missingShare = (chances - seen + 1) / (chances + 2);
    if (missingShare >= MOST_MISSING_SHARE) return closed;
    for (let place = 0; place < this.period; place++) {
      if (!this.isRare(place)) continue;
      const chance = chanceOfSoFew(this.seen[place], this.chancesAt(place), missingShare);
      if (chance * this.period < FALSE_ALARM) closed[place] = 1;
    }
    return closed;
  }

  private isRare(place: number): boolean {
    const fewest = this.seen[place] === 0 ? FEWEST_CHANCES : FEWEST_CHANCES_WITH_OPENING;
    return this.chancesAt(place) >= fewest && !this.isHabitual(place);
  }

  private chancesAt(place: number): number {
    return Math.ceil((this.span - modulo(place - this.first, this.period)) / this.period);
  }
}
