import { type Flag, Gate, isValue } from '../../model/algorithm-2/gate.js';
import type { RegularSeries } from '../../regular-series.js';
import { grainOf } from '../structural/frame.js';
import { closedDates } from './closed-dates.js';

/** A rule holds when chance would leave so many of its like at 0 less often than this. */
const BY_CHANCE = 0.001;
const FEWEST_CYCLES = 3;
/** A shop that opens on one Sunday in twenty is still closed on Sundays. */
const MOST_EXCEPTIONS = 0.05;
/** Opening days change: after this many zeros in a row, earlier sales no longer speak against a rule. */
const RUN_THAT_OVERRULES = 8;
const MOST_FLAG_VALUES = 64;

/** What the known steps under one rule held. */
interface Tally {
  zeros: number;
  sales: number;
  /** The zeros since the last sale, and the step of that sale. */
  run: number;
  lastSale: number;
}

const emptyTally = (): Tally => ({ zeros: 0, sales: 0, run: 0, lastSale: -1 });

function note(tally: Tally, value: number, step: number): void {
  if (value === 0) {
    tally.zeros++;
    tally.run++;
  } else if (!Number.isNaN(value)) {
    tally.sales++;
    tally.run = 0;
    tally.lastSale = step;
  }
}

function tallyOf(values: Float64Array, from: number, counts: (step: number) => boolean): Tally {
  const tally = emptyTally();
  for (let step = from; step < values.length; step++) if (counts(step)) note(tally, values[step], step);
  return tally;
}

const zeroChance = ({ zeros, sales }: Tally): number => (zeros + 0.5) / (zeros + sales + 1);
const isPure = ({ zeros, sales, run }: Tally): boolean => sales <= MOST_EXCEPTIONS * zeros && run >= Math.min(zeros, 2);

/** Whether a rule's zeros are beyond chance, given the steps that `isOther` than it and its like. */
function isProven(values: Float64Array, own: Tally, isOther: (step: number) => boolean, rules: number): boolean {
  const pure = isPure(own);
  if (!pure && own.run < RUN_THAT_OVERRULES) return false;
  const others = tallyOf(values, pure ? 0 : own.lastSale, isOther);
  if (pure && own.sales > MOST_EXCEPTIONS * others.sales) return false;
  return others.sales > 0 && rules * zeroChance(others) ** (pure ? own.zeros - 2 * own.sales : own.run) < BY_CHANCE;
}

/** Blanks the steps of each value of a feature at which nothing is sold, and returns those values. */
function closedFlags({ features }: RegularSeries, open: Float64Array): Flag[] {
  const candidates = features.flatMap(({ values }, feature) => {
    const tallies = new Map<number, Tally>();
    for (let step = 0; step < open.length && tallies.size < MOST_FLAG_VALUES; step++) {
      if (open[step] === 0 && !tallies.has(values[step])) tallies.set(values[step], emptyTally());
    }
    for (let step = 0; step < open.length; step++) {
      const tally = tallies.get(values[step]);
      if (tally) note(tally, open[step], step);
    }
    return [...tallies].filter(([, tally]) => isPure(tally)).map(([value, { zeros }]) => ({ feature, value, zeros }));
  });
  const flags: Flag[] = [];
  const isFlagged = (step: number, { feature, value }: Flag): boolean => isValue(features[feature].values[step], value);
  const repeated = candidates.filter(({ zeros }) => zeros > 1).sort((one, other) => other.zeros - one.zeros);
  for (const { feature, value } of repeated.slice(0, MOST_FLAG_VALUES)) {
    const isOwn = (step: number): boolean => isFlagged(step, { feature, value });
    const own = tallyOf(open, 0, isOwn);
    if (own.zeros < 2 || !isProven(open, own, (step) => !isOwn(step), candidates.length)) continue;
    flags.push({ feature, value });
    for (let step = 0; step < open.length; step++) if (isOwn(step)) open[step] = Number.NaN;
  }
  return flags;
}

/** By phase, 1 where nothing is sold, as on a shop's Sundays; or empty. */
function closedPhases(open: Float64Array, period: number): Uint8Array {
  const tallies = Array.from({ length: period }, emptyTally);
  for (let step = 0; step < open.length; step++) note(tallies[step % period], open[step], step);
  const isIdle = tallies.map((tally) => tally.zeros >= FEWEST_CYCLES && isPure(tally));
  const others = tallyOf(open, 0, (step) => !isIdle[step % period]);
  const closed = Uint8Array.from(tallies, (own, phase) => {
    if (!isIdle[phase]) {
      const isOther = (step: number): boolean => step % period !== phase && !isIdle[step % period];
      return Number(period <= 400 && isProven(open, own, isOther, period));
    }
    const isRare = own.sales <= MOST_EXCEPTIONS * others.sales;
    return Number(isRare && others.sales > 0 && period * zeroChance(others) ** (own.zeros - 2 * own.sales) < BY_CHANCE);
  });
  return closed.includes(1) ? closed : new Uint8Array(0);
}

interface Closures {
  readonly gate: Gate;
  readonly open: Float64Array;
}

const zerosIn = (values: Float64Array): number => tallyOf(values, 0, () => true).zeros;

/**
 * Learns when a series is 0: by a feature, which has first claim, by phase, and by date. `open` is its values with
 * those steps blanked, so that how much it sells is learned from the others alone.
 */
export function findClosures(series: RegularSeries, seasons: readonly number[]): Closures {
  const { values, timeline } = series;
  if (!values.includes(0)) return { gate: Gate.OPEN, open: values };
  const unflagged = values.slice();
  const flags = closedFlags(series, unflagged);
  const under = (period: number): Closures => {
    const open = unflagged.slice();
    const phases = period > 1 ? closedPhases(open, period) : new Uint8Array(0);
    for (let step = 0; step < open.length && phases.length > 0; step++)
      if (phases[step % period]) open[step] = Number.NaN;
    return { gate: new Gate(flags, phases, closedDates(series, open)), open };
  };
  const period = seasons.at(-1) ?? timeline.seasons.findLast((each) => FEWEST_CYCLES * each <= values.length) ?? 1;
  const byPhase = under(period);
  const isYearOfWeeks = grainOf(timeline) === 'weeks' && period === Math.round(timeline.stepsPerYear);
  if (!isYearOfWeeks || byPhase.gate.phases.length === 0) return byPhase;
  // Every 52nd week drifts off its dates, so it is believed only where it tells of more zeros than they do.
  const byDate = under(1);
  return zerosIn(byDate.open) <= zerosIn(byPhase.open) ? byDate : byPhase;
}
