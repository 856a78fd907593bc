/**
 * A young series is seldom just like any of its siblings, but how they differ from each other tells how it may: one
 * whose weekends fall further than theirs will fall further on holidays too. So it is regressed on those differences.
 */
import { modulo } from '../../calendar/civil.js';
import { copyOf, zeros } from '../../numeric/arrays.js';
import { addScaled, clamp, knownValues, mean, sum, tabulate, variance } from '../../numeric/statistics.js';
import { observedIn } from '../history/gaps.js';
import { type Blend, type Mixture, PARTS } from './blend.js';
import { type Habits, usualErrors } from './lesson.js';
import { tamed } from './logarithms.js';
import type { Ingredient } from './mixture.js';
import type { Prior } from './prior.js';
import { regressRatios } from './ratio-regression.js';

/** What a series has beyond all that its siblings lend, from the step after its last. */
export interface OwnCourse {
  /** In the series' unit. The next three are logarithms. */
  readonly level: number;
  readonly slope: number;
  readonly cycle: Float64Array;
  /** Its level at each step of the history, less that at the last. */
  readonly past: Float64Array;
  /** How many coefficients' worth was fitted. */
  readonly freedom: number;
}

/** Of a series' weight on a prototype, over that weight. The mean of many donors hides more of their differences. */
const WEIGHT_VARIANCE = 0.7;
const DONORS_POWER = 0.3;
/** The weights below 0 add up to no more than this, so a series is never taken far beyond all of its siblings. */
const MOST_NEGATIVE = 1;
const GAIN_DEVIATION = 0.4;
/** A series' own season, as a share of its level, of the siblings' season and of its noise. */
const OWN_SEASON = { ofLevel: 0.02, ofSeason: 0.05, ofNoise: 0.25 };
const LONGEST_OWN_SEASON = 24;
/** Its own growth in a year, as a share of its level, of how far its siblings' levels wander in one, and of its kin's growth. */
const OWN_GROWTH = { ofLevel: 0.03, ofWander: 1.2, ofKin: 0.5 };
const KNOTS = { toJump: 12, toWander: 5 };
/** The level may also jump by about this much, if it has then held for a third of the series' age, within these bounds. */
const JUMP = 0.4;
const STEPS_AFTER_A_JUMP = [3, 5] as const;
const ANY_LEVEL = 1e6;
const DEVIATION_PER_SIZE = Math.sqrt(Math.PI / 2);

/** The latest level, the slope, each phase, and the level's steps back from the end: those that may be jumps, and the rest. */
function ownPriors(
  { placing: { timeline, length }, shapes, parts, sizes, ofKin }: Blend,
  habits: Habits,
  mayJump: boolean,
): Prior[] {
  const { stepsPerYear } = timeline;
  const { wander } = habits.noise;
  const shortest = Math.min(...shapes.flatMap(({ prototype }) => prototype.cycles.map((cycle) => cycle.length)));
  const period = shortest <= LONGEST_OWN_SEASON ? shortest : 0;
  const stretches = Math.min(1 + (mayJump ? KNOTS.toJump : KNOTS.toWander), length);
  const lentSeason = sizes.cycles ** 2 * variance(parts.cycles) || 0;
  const columns = (count: number, at: (place: number, step: number) => number | boolean): Float64Array[] =>
    Array.from({ length: count }, (_, place) => tabulate(length, (step) => Number(at(place, step))));
  const yearlyWander = wander * usualErrors(habits)[0] ** 2 * stepsPerYear;
  const knots = columns(stretches - 1, (knot, step) => step * stretches < (knot + 1) * length);
  const held = knots.filter((before) => length - sum(before) >= clamp(length / 3, ...STEPS_AFTER_A_JUMP)).length;
  const wanderOf = (noise: number): number => (noise * wander * length) / stretches;
  return [
    { columns: columns(1, () => 1), varianceOf: () => ANY_LEVEL },
    {
      columns: columns(1, (_, step) => (step + 1 - length) / stepsPerYear),
      varianceOf: () =>
        OWN_GROWTH.ofLevel ** 2 + OWN_GROWTH.ofWander ** 2 * yearlyWander + (OWN_GROWTH.ofKin * ofKin.growth) ** 2,
      adapts: true,
    },
    {
      columns: columns(period, (phase, step) => modulo(step - length, period) === phase),
      varianceOf: (noise) =>
        OWN_SEASON.ofLevel ** 2 + OWN_SEASON.ofSeason ** 2 * lentSeason + OWN_SEASON.ofNoise ** 2 * noise,
      adapts: true,
    },
    { columns: knots.slice(0, held), varianceOf: wanderOf, exception: mayJump ? JUMP ** 2 : 0 },
    { columns: knots.slice(held), varianceOf: wanderOf },
  ];
}

/** The places among those of the slope and the level's steps. */
const MOVING_PRIORS = [1, 3, 4];

/** What one prototype would lend in place of the blend's `shapes`, with the level 0 at the last step. */
function pathOf({ prototype, paths }: Ingredient, { placing, sizes, likeShare }: Blend): Float64Array {
  const { cycles, dates, level } = paths;
  const { length, start } = placing;
  const path = zeros(length);
  for (let step = 0; step < length; step++) {
    const surprise = prototype.surprises[-start - step] ?? 0;
    const ofLevel = sizes.level * (level[step] - level[length - 1]) + sizes.surprises * surprise;
    path[step] = sizes.cycles * cycles[step] + sizes.dates * dates[step] + likeShare * ofLevel;
  }
  return path;
}

function reweighted({ shapes, levels, likeShare }: Blend, moves: readonly number[], gain: number): Mixture {
  const withMoves = (by: (weight: number, move: number) => number): Ingredient[] =>
    shapes.map(({ prototype, paths, weight }, place) => ({ prototype, paths, weight: by(weight, moves[place]) }));
  return {
    shapes: withMoves((weight, move) => weight * (1 + gain) + move),
    levels: [...levels, ...withMoves((_, move) => likeShare * move)],
  };
}

/** The prototypes of `blend` with the weights that suit `open` best, of which some may be negative. `effects` is what its features and its kin add. */
export function tailor(
  blend: Blend,
  open: Float64Array,
  effects: Float64Array,
  habits: Habits,
  mayJump: boolean,
): (Mixture & { own: OwnCourse }) | null {
  const { shapes, parts, sizes, placing } = blend;
  const kinGrowth = blend.ofKin.growth;
  const { length } = open;
  const amounts = tamed(open);
  const unit = mean(knownValues(amounts));
  const ratios = amounts.map((amount) => amount / unit);
  const lent = tabulate(length, (step) => effects[step] - sizes.level * parts.level[length - 1]);
  for (const part of PARTS) addScaled(lent, parts[part], sizes[part]);
  const centre = mean(knownValues(lent.map(Math.exp), observedIn(open)));
  if (!(centre * unit > 0 && Number.isFinite(centre * unit))) return null;
  const { stepsPerYear } = placing.timeline;
  const grown = tabulate(length, (step) => (kinGrowth * (step + 1 - length)) / stepsPerYear);
  const start = lent.map((value, step) => value + grown[step] - Math.log(centre));
  const shape = zeros(length);
  for (const part of ['cycles', 'dates'] as const) addScaled(shape, parts[part], sizes[part]);
  const departures = shapes.map((each) => pathOf(each, blend));
  const mixed = zeros(length);
  for (const [place, path] of departures.entries()) addScaled(mixed, path, shapes[place].weight);
  for (const path of departures) addScaled(path, mixed, -1);
  const priors = [...ownPriors(blend, habits, mayJump), { columns: [shape], varianceOf: () => GAIN_DEVIATION ** 2 }];

  const spreads = shapes.map(({ weight, prototype }) => weight * prototype.donors.length ** DONORS_POWER);
  for (let reach = WEIGHT_VARIANCE; ; reach /= 3) {
    const varianceOf = (_: number, place: number): number => reach * spreads[place];
    const fit = regressRatios(
      ratios,
      start,
      [...priors, { columns: departures, varianceOf }],
      DEVIATION_PER_SIZE * usualErrors(habits)[0],
    );
    const [[level], [slope], cycle, , , [gain], toward] = fit.coefficients;
    const moved = sum(toward);
    const moves = shapes.map(({ weight }, place) => toward[place] - weight * moved);
    if (sum(shapes.map(({ weight }, place) => Math.max(0, -weight - moves[place]))) > MOST_NEGATIVE) continue;
    const past = copyOf(grown);
    for (const group of MOVING_PRIORS) {
      for (const [place, column] of priors[group].columns.entries())
        addScaled(past, column, fit.coefficients[group][place]);
    }
    const own = {
      level: (unit * Math.exp(level)) / centre,
      slope: (kinGrowth + slope) / stepsPerYear,
      cycle: cycle.slice(),
      past,
      freedom: fit.freedom,
    };
    return { ...reweighted(blend, moves, gain), own };
  }
}
