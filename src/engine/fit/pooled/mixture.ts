/** The weighted mean of some prototypes, in the terms that a series' model stores. */
import { modulo } from '../../calendar/civil.js';
import { CalendarEffects, type DatedEffect } from '../../model/algorithm-2/calendar-effects.js';
import type { DateWindow } from '../../model/algorithm-2/date-window.js';
import { Gate } from '../../model/algorithm-2/gate.js';
import { stepDays } from '../../model/algorithm-2/step-days.js';
import { WAVES } from '../../model/algorithm-2/waves.js';
import { Extrapolation } from '../../model/extrapolation.js';
import { zeros } from '../../numeric/arrays.js';
import { addScaled, mean, meanSize, subtract, sum, tabulate } from '../../numeric/statistics.js';
import type { Prototype } from './lesson.js';
import { dampingOf, levelAt, ownWindows, type Paths, type Placing } from './prototype-paths.js';

export interface Ingredient {
  readonly prototype: Prototype;
  readonly paths: Paths;
  readonly weight: number;
}

/** A window that moves a step by less than this share is not worth storing. */
const LEAST_EFFECT = 0.003;
const MOST_WINDOWS = 200;
/** By this share a series' holidays differ from its siblings', and by this much more if it has yet to see them. */
const OWN_SCATTER = 0.05;
const YOUNG_SCATTER = 0.2;

const keys = new WeakMap<DateWindow, string>();

function keyOf(window: DateWindow): string {
  const key =
    keys.get(window) ?? JSON.stringify([window.anchor, window.from, window.to, window.weekdays, !window.rises]);
  keys.set(window, key);
  return key;
}

export function mixPath(ingredients: readonly Ingredient[], part: 'cycles' | 'dates' | 'level'): Float64Array {
  const mixed = zeros(ingredients[0].paths[part].length);
  for (const { paths, weight } of ingredients) addScaled(mixed, paths[part], weight);
  return mixed;
}

export function mixSurprises(ingredients: readonly Ingredient[], { length, start }: Placing): Float64Array {
  const mixed = zeros(length);
  for (const { prototype, weight } of ingredients) {
    for (let step = 0; step < length; step++) mixed[step] += weight * (prototype.surprises[-start - step] ?? 0);
  }
  return mixed;
}

/** From step `next` of the prototypes on. */
export function mixEarlierYears(ingredients: readonly Ingredient[], size: number, next: number): Float64Array {
  const end = Math.max(...ingredients.map(({ prototype }) => prototype.fromEarlierYears.length));
  return tabulate(Math.max(0, next > 0 ? end + 1 - next : 0), (step) =>
    sum(ingredients.map(({ prototype, weight }) => size * weight * (prototype.fromEarlierYears[next - 1 + step] ?? 0))),
  );
}

export function mixCalendars(ingredients: readonly Ingredient[], size: number, youth: number): CalendarEffects {
  if (size === 0) return CalendarEffects.NONE;
  const waves = WAVES.map((_, kind) => {
    const mixed = new Float32Array(Math.max(...ingredients.map(({ paths }) => paths.calendar.waves[kind].length)));
    for (const { paths, weight } of ingredients) {
      for (const [index, coefficient] of paths.calendar.waves[kind].entries())
        mixed[index] += size * weight * coefficient;
    }
    return mixed;
  });
  const windows = new Map<string, DatedEffect>();
  for (const { paths, weight } of ingredients) {
    for (const window of paths.calendar.windows) {
      const key = keyOf(window);
      const { effect = 0, deviation = 0 } = windows.get(key) ?? {};
      windows.set(key, {
        ...window,
        effect: effect + size * weight * window.effect,
        deviation: Math.fround(deviation + size * weight * window.deviation),
      });
    }
  }
  const largest = [...windows.values()]
    .filter(({ effect }) => Math.abs(effect) > LEAST_EFFECT)
    .sort((one, other) => Math.abs(other.effect) - Math.abs(one.effect));
  const scatter = sum(ingredients.map(({ paths, weight }) => weight * paths.calendar.scatter));
  return new CalendarEffects(
    waves,
    // Only a tailored mixture's negative weights can turn a deviation over.
    largest
      .slice(0, MOST_WINDOWS)
      .map((window) => (window.deviation < 0 ? { ...window, deviation: -window.deviation } : window)),
    Math.hypot(scatter, OWN_SCATTER + YOUNG_SCATTER * youth),
  );
}

/** The seasons of `shapes`, shortest first, from step `next` of the prototypes on. */
export function mixCycles(shapes: readonly Ingredient[], size: number, next: number): Float64Array[] {
  const cycles = new Map<number, Float64Array>();
  for (const { prototype, weight } of size > 0 ? shapes : []) {
    for (const cycle of prototype.cycles) {
      const mixed = cycles.get(cycle.length) ?? new Float64Array(cycle.length);
      const first = modulo(next - 1, cycle.length);
      for (let phase = 0; phase < cycle.length; phase++)
        mixed[phase] += size * weight * cycle[(first + phase) % cycle.length];
      cycles.set(cycle.length, mixed);
    }
  }
  return [...cycles.values()].sort((one, other) => one.length - other.length);
}

/** The seasons of `shapes` and the level of `levels`, from the step after a series' last, where that level is 0. */
export function mixCourse(
  shapes: readonly Ingredient[],
  seasonSize: number,
  levels: readonly Ingredient[],
  levelSize: number,
  next: number,
): Extrapolation {
  const seasons = mixCycles(shapes, seasonSize, next);
  if (levelSize === 0) return new Extrapolation({ level: 0, cycles: seasons });
  const levelAfter = (steps: number): number =>
    levelSize *
    sum(
      levels.map(({ prototype, weight }) => weight * (levelAt(prototype, next + steps) - levelAt(prototype, next - 1))),
    );
  // A damped line through the end of the levels' forecasts carries them on.
  const [{ prototype }] = levels;
  const length = Math.min(prototype.future.length, MOST_STORED_STEPS);
  const damping = dampingOf(prototype);
  const reach = (steps: number): number => (damping * (1 - damping ** (steps + 1))) / (1 - damping);
  const far = Math.max(prototype.future.length, length + 1);
  const slope = (levelAfter(far) - levelAfter(length)) / (reach(far) - reach(length));
  const level = levelAfter(length) - slope * reach(length);
  return new Extrapolation({
    level,
    slope,
    damping,
    cycles: seasons,
    transient: tabulate(length, (step) => levelAfter(step) - level - slope * reach(step)),
  });
}

const MOST_STORED_STEPS = 12;

export function withCycle(course: Extrapolation, cycle?: Float64Array): Extrapolation {
  if (!cycle?.length) return course;
  const same = course.cycles.find(({ length }) => length === cycle.length);
  const added = cycle.map((value, phase) => value + (same?.[phase] ?? 0));
  const cycles = [added, ...course.cycles.filter((each) => each !== same)];
  return new Extrapolation({ ...course, cycles: cycles.sort((one, other) => one.length - other.length) });
}

/** `own`, with the closures of most of the series' like that its own rows do not speak against. */
export function mixGates(
  own: Gate,
  ingredients: readonly Ingredient[],
  values: Float64Array,
  { timeline, holidays, start }: Placing,
): Gate {
  const history = { timeline, from: 0, steps: values.length, features: [] };
  const gates = ingredients.map(({ prototype }) => {
    const { phases, windows } = prototype.gate;
    const shifted = phases.map((_, phase) => phases[modulo(start - 1 + phase, phases.length)]);
    return new Gate([], shifted, ownWindows(windows, prototype, holidays));
  });
  const shareOf = (has: (gate: Gate) => boolean): number =>
    sum(ingredients.map(({ weight }, place) => (has(gates[place]) ? weight : 0)));
  const holds = (gate: Gate): boolean =>
    gate.closedAt(history, holidays).every((isClosed, step) => !(isClosed && values[step] > 0));

  const windows = new Map(own.windows.map((window) => [keyOf(window), window]));
  for (const window of gates.flatMap((gate) => gate.windows)) {
    const key = keyOf(window);
    const isCommon = !windows.has(key) && shareOf((gate) => gate.windows.some((other) => keyOf(other) === key)) > 0.5;
    if (isCommon && holds(new Gate([], new Uint8Array(0), [window]))) windows.set(key, window);
  }
  const usual = gates.find(
    ({ phases }) =>
      phases.length > 0 &&
      shareOf((gate) => String(gate.phases) === String(phases)) > 0.5 &&
      holds(new Gate([], phases, [])),
  );
  return new Gate(own.flags, own.phases.length > 0 || !usual ? own.phases : usual.phases, [...windows.values()]);
}

/** The share of its siblings' yearly swing that a newborn may lack or exceed. */
const UNSEEN_DOUBT = 0.25;

/**
 * How far a series may lie from the mixture of its ingredients' shapes over the steps to come, each from its own recent
 * level: as far as they lie from it, and by a part of its year.
 */
export function doubtOf(ingredients: readonly Ingredient[], { timeline, holidays, length, start }: Placing): number {
  const recent = Math.min(length, ingredients[0].prototype.future.length);
  const steps = recent + ingredients[0].prototype.future.length;
  const days = stepDays(timeline, length - recent, steps);
  const shapesWith = (isWanted: (period: number) => boolean): Float64Array[] =>
    ingredients.map(({ prototype, paths }) => {
      const values = isWanted(timeline.stepsPerYear) ? paths.calendar.along(days, holidays).values : zeros(steps);
      for (const cycle of prototype.cycles.filter((each) => isWanted(each.length))) {
        for (let step = 0; step < steps; step++)
          values[step] += cycle[modulo(start - 1 + length - recent + step, cycle.length)];
      }
      const level = mean(values, 0, recent);
      return values.subarray(recent).map((value) => value - level);
    });
  const mix = (shapes: readonly Float64Array[]): Float64Array =>
    tabulate(steps - recent, (step) => sum(ingredients.map(({ weight }, place) => weight * shapes[place][step])));
  const shapes = shapesWith(() => true);
  const mixed = mix(shapes);
  return Math.hypot(
    sum(ingredients.map(({ weight }, place) => weight * meanSize(subtract(shapes[place], mixed)))),
    UNSEEN_DOUBT *
      Math.max(0, 1 - length / timeline.stepsPerYear) *
      meanSize(mix(shapesWith((period) => period > length))),
  );
}
