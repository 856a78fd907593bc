import { formatClock, modulo, WEEKDAY_NAMES } from './civil.js';
import { DAY, WEEK } from './frequency.js';

/** 1970-01-05. */
const A_MONDAY = 4 * DAY;

/** Numbers the slots of `length` along a wall clock, so that each week starts at a multiple of its slots. */
export function slotOf(time: number, length: number): number {
  return Math.floor((time - A_MONDAY) / length);
}

/** Where each run of open slots starts and ends, in turn. */
export function edgesOf(isOpen: Uint8Array): number[] {
  const edges: number[] = [];
  for (let slot = 0; slot <= isOpen.length; slot++) {
    if ((isOpen[slot] === 1) !== (edges.length % 2 === 1)) edges.push(slot);
  }
  return edges;
}

/** The slots of the week, from Monday 00:00, at which a series has values: its opening hours or days. */
export class Schedule {
  readonly slotsPerWeek: number;
  readonly openPerWeek: number;
  private readonly openSlots: Int32Array;
  /** For each slot, and for the end of the week, how many open ones come before it. */
  private readonly openBefore: Int32Array;

  /** `slotLength` divides a day, and `edges` is as `edgesOf` gives it. */
  constructor(
    readonly slotLength: number,
    readonly edges: readonly number[],
  ) {
    this.slotsPerWeek = WEEK / slotLength;
    this.openSlots = new Int32Array(this.slotsPerWeek);
    this.openBefore = new Int32Array(this.slotsPerWeek + 1);
    let open = 0;
    for (let slot = 0, passed = 0; slot < this.slotsPerWeek; slot++) {
      if (slot === edges[passed]) passed++;
      if (passed % 2 === 1) this.openSlots[open++] = slot;
      this.openBefore[slot + 1] = open;
    }
    this.openPerWeek = open;
  }

  /** The number, among open slots, of the last one at or before `slot`. */
  rankOf(slot: number): number {
    const week = Math.floor(slot / this.slotsPerWeek);
    return week * this.openPerWeek + this.openBefore[slot - week * this.slotsPerWeek + 1] - 1;
  }

  slotAt(rank: number): number {
    const week = Math.floor(rank / this.openPerWeek);
    return week * this.slotsPerWeek + this.openSlots[rank - week * this.openPerWeek];
  }

  /** The open slots in a day, where all open days have as many, and in a week. */
  seasons(): number[] {
    const counts = new Set(this.days().map((day) => day.reduce((total, isOpen) => total + isOpen, 0)));
    counts.delete(0);
    const daily = counts.size === 1 ? counts : [];
    return [...new Set([...daily, this.openPerWeek])].filter((season) => season > 1);
  }

  /** As "Mon-Fri 09:00-17:00; Sat 09:00-12:00", with the first and last steps of each run. `origin` is any step's time. */
  describe(origin: number): string {
    const hours = this.days().map((day) => this.describeDay(day, modulo(origin, this.slotLength)));
    const parts: string[] = [];
    for (let first = 0, last = 0; first < hours.length; first = ++last) {
      while (hours[last + 1] === hours[first]) last++;
      const days = first === last ? WEEKDAY_NAMES[first] : `${WEEKDAY_NAMES[first]}-${WEEKDAY_NAMES[last]}`;
      if (hours[first] !== '') parts.push(this.slotLength === DAY ? days : `${days} ${hours[first]}`);
    }
    return parts.join(this.slotLength === DAY ? ', ' : '; ');
  }

  private describeDay(isOpen: Uint8Array, phase: number): string {
    const clockAt = (slot: number): string => formatClock(slot * this.slotLength + phase).replace(/:00$/, '');
    const edges = edgesOf(isOpen);
    const runs: string[] = [];
    for (let at = 0; at < edges.length; at += 2) {
      const [first, last] = [edges[at], edges[at + 1] - 1];
      runs.push(first === last ? clockAt(first) : `${clockAt(first)}-${clockAt(last)}`);
    }
    return runs.join(', ');
  }

  /** For each weekday, 1 at its open slots. */
  private days(): Uint8Array[] {
    const perDay = DAY / this.slotLength;
    const week = new Uint8Array(this.slotsPerWeek);
    for (let at = 0; at < this.edges.length; at += 2) week.fill(1, this.edges[at], this.edges[at + 1]);
    return WEEKDAY_NAMES.map((_, day) => week.subarray(day * perDay, (day + 1) * perDay));
  }
}
