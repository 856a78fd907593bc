/** Takes a fitted series on through later steps without fitting it again, as a later evaluation fold may. */
import { FeatureEffects } from '../model/algorithm-2/feature-effects.js';
import { borrowedAt } from '../model/algorithm-2/forecaster.js';
import type { Stored } from '../model/algorithm-2/stored.js';
import { Structure } from '../model/algorithm-2/structure.js';
import { Extrapolation } from '../model/extrapolation.js';
import { inputValues } from '../model/feature-terms.js';
import { combineMembers, type WeightedMember } from '../model/members.js';
import type { Future } from '../model/predictor.js';
import { Spread } from '../model/spread.js';
import { knownValues, meanSize, tabulate } from '../numeric/statistics.js';
import type { RegularSeries } from '../regular-series.js';
import type { Prepared } from './history/index.js';
import type { History } from './member.js';

/** In typical errors. Later steps that stray further than this, on average or once, have something to teach a new fit. */
const MOST_MEAN_ERROR = 2.5;
const MOST_ERROR = 9;

/** The steps that follow a series. */
export interface Later {
  readonly values: Float64Array;
  readonly features: readonly Float64Array[];
}

export interface Extension {
  /** The members' history, with the later steps after it. They learn from none of those. */
  readonly history: History;
  readonly future: Future;
}

function joined<Values extends Float64Array | Uint8Array>(
  first: Values,
  second: ArrayLike<number>,
  whole: Values,
): Values {
  whole.set(first);
  whole.set(second, first.length);
  return whole;
}

/** Puts `later` through all that `prepared` went through. Null where the members' steps are not the series' own. */
export function extend(prepared: Prepared, { timeline, holidays = [] }: RegularSeries, later: Later): Extension | null {
  const { history, clock, gate, loan, structure, toMembers } = prepared;
  const steps = later.values.length;
  const { future: plain, places } = clock.locate(steps, later.features, timeline);
  if (!structure || places?.some((place, step) => place !== step)) return null;
  const future = structure.whole.structure.widen(plain, holidays);
  const closed = gate.closedAt(plain, holidays);
  const lent = loan && borrowedAt(loan.borrowed, plain, holidays).values;
  const own = toMembers(
    tabulate(steps, (step) => (closed[step] ? Number.NaN : later.values[step] / Math.exp(lent?.[step] ?? 0))),
  );
  const added = structure.whole.structure.predict(future, holidays).values;

  const { length } = history.values;
  const values = joined(history.values, [], new Float64Array(length + steps));
  const observed = joined(history.observed, [], new Uint8Array(length + steps));
  const period = Math.min(length, history.seasons.at(-1) ?? 1);
  for (let step = 0; step < steps; step++) {
    const rest = own[step] - added[step];
    // A gap is filled from before it alone, since what comes after may be a later fold's test.
    observed[length + step] = Number(Number.isFinite(rest));
    values[length + step] = Number.isFinite(rest) ? rest : values[length + step - period];
  }
  const features = history.features.map((feature, index) => ({
    ...feature,
    values: joined(feature.values, future.features[index], new Float64Array(length + steps)),
  }));
  const forTrees =
    history.forTrees &&
    joined(
      history.forTrees,
      structure
        .ofUser(structure.whole.structure.features)
        .predict(future.timeline.localSeconds(future.from, steps), future.features).values,
      new Float64Array(length + steps),
    );
  return { history: { ...history, values, observed, features, forTrees, laterSteps: steps }, future };
}

const turned = (cycle: Float64Array, steps: number): Float64Array =>
  tabulate(cycle.length, (phase) => cycle[(phase + steps) % cycle.length]);

function courseAfter({ level, slope, damping, cycles, transient }: Extrapolation, steps: number): Extrapolation {
  const reach = damping === 1 ? steps : (damping * (1 - damping ** steps)) / (1 - damping);
  return new Extrapolation({
    level: level + slope * reach,
    slope: slope * damping ** steps,
    damping,
    cycles: cycles.map((cycle) => turned(cycle, steps)),
    transient: transient.subarray(steps),
  });
}

function structureAfter({ calendar, features, hasHolidayInputs }: Structure, future: Future, steps: number): Structure {
  const inputs = features.inputs.map((input) => ({
    ...input,
    before: inputValues(future.features[input.feature].subarray(0, steps), input.rate, input.before)[steps - 1],
  }));
  return new Structure(calendar, new FeatureEffects(inputs, features.terms, features.coefficients), hasHolidayInputs);
}

/** `stored` as it stands `steps` later, when `membersAt` that origin have seen them. Null if they call for a new fit. */
export function carryOn(
  stored: Stored,
  { history, future }: Extension,
  steps: number,
  membersAt: (origin: number) => readonly WeightedMember[],
): Stored | null {
  const { spread, borrowed } = stored;
  const expected = combineMembers(stored.members, future);
  const ofTrees = stored.members.find(({ name }) => name === 'trees')?.weight ?? 0;
  for (let step = 0; history.forTrees && step < steps; step++)
    expected[step] -= ofTrees * history.forTrees[future.from + step];
  const errors = knownValues(
    tabulate(steps, (step) => (history.values[future.from + step] - expected[step]) / spread.typicalError(step)),
    history.observed.subarray(future.from),
  );
  if (!(meanSize(errors) <= MOST_MEAN_ERROR) || errors.some((error) => Math.abs(error) > MOST_ERROR)) return null;
  return {
    ...stored,
    clock: stored.clock.after(steps),
    structure: structureAfter(stored.structure, future, steps),
    members: membersAt(future.from + steps),
    spread: new Spread({ ...spread.parts, byPhase: turned(spread.parts.byPhase, steps) }),
    borrowed: borrowed && { ...borrowed, course: courseAfter(borrowed.course, steps) },
  };
}
