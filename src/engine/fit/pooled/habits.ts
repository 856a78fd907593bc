import type { MemberName } from '../../model/members.js';
import { clamp, knownValues, meanSize, median, sum, tabulate } from '../../numeric/statistics.js';
import type { Ensemble } from '../ensemble.js';
import type { Prepared } from '../history/index.js';
import { USUAL_NOISE } from '../structural/noise.js';
import { combineErrors } from '../weights.js';
import type { Habits, Identity } from './lesson.js';

const ERROR_KNOTS = 7;
const ROUNDS = 8;
/** The total step of the descent grows with the root of the number of siblings, by this factor. */
const BOLDNESS = 0.8;
/** A shorter series' backtest shows how the members do on a handful of steps, and not on the whole of it. */
const FEWEST_STEPS_TO_FAVOUR = 36;
const MOST_FAVOUR = 6;

export const USUAL_HABITS: Habits = { favour: { as_if_young: 0 }, errors: new Float64Array(0), noise: USUAL_NOISE };

export interface Trial {
  readonly prepared: Prepared;
  readonly ensemble: Ensemble;
  readonly identity: Identity;
}

/** Factors on the members' priors that lower the siblings' backtest errors, by exponentiated gradient steps. */
function favourOf(trials: readonly Trial[]): Habits['favour'] {
  const favour: Partial<Record<MemberName, number>> = {};
  const step = (BOLDNESS * Math.sqrt(trials.length)) / ROUNDS;
  for (let round = 0; round < ROUNDS; round++) {
    const leads = new Map<MemberName, number>();
    for (const { ensemble, prepared } of trials) {
      const { names, priors, tested } = ensemble;
      const favoured = priors.map((prior, place) => prior * (favour[names[place]] ?? 1));
      const combined = combineErrors(
        tested.errors,
        favoured.map((weight) => weight / sum(favoured)),
      );
      const pulls = prepared.history.intermittent
        ? combined
        : tabulate(combined.length, (index) => Math.sign(combined[index]));
      const lossOf = (errors: Float64Array): number => {
        let total = 0;
        for (let index = 0; index < errors.length; index++) total += pulls[index] * errors[index] || 0;
        return total;
      };
      const loss = lossOf(combined);
      for (const [place, name] of loss > 0 ? names.entries() : []) {
        leads.set(name, (leads.get(name) ?? 0) + clamp(1 - lossOf(tested.errors[place]) / loss, -1, 1) / trials.length);
      }
    }
    // Its noise and its trend were judged on the whole history, which flatters it in every backtest alike.
    leads.delete('structural');
    for (const [name, lead] of leads)
      favour[name] = clamp((favour[name] ?? 1) * Math.exp(clamp(step * lead, -0.5, 0.5)), 1 / MOST_FAVOUR, MOST_FAVOUR);
  }
  return favour;
}

/** What the backtests of some siblings have in common. */
export function habitsOf(all: readonly Trial[]): Habits {
  const trials = all.filter(
    ({ prepared, ensemble }) => prepared.structure && meanSize(knownValues(ensemble.errors)) > prepared.rounding,
  );
  if (trials.length === 0) return USUAL_HABITS;
  const relative = trials.map(({ prepared: { history, scale }, ensemble: { spread } }) => {
    const unit = scale.perRatio(median(history.values.subarray(-history.horizon)));
    return tabulate(ERROR_KNOTS, (knot) => (unit > 0 ? spread.typicalError(2 ** knot - 1) / unit : Number.NaN));
  });
  const noises = trials
    .map(({ prepared }) => prepared.structure?.solution.noise ?? USUAL_NOISE)
    .sort((one, other) => one.wander - other.wander);
  return {
    favour: favourOf(trials.filter(({ prepared }) => prepared.history.values.length >= FEWEST_STEPS_TO_FAVOUR)),
    errors: tabulate(ERROR_KNOTS, (knot) => median(relative.map((errors) => errors[knot]))),
    noise: {
      wander: clamp(noises[noises.length >> 1].wander, 0.002, 1),
      persistence: median(noises.map(({ persistence }) => persistence)),
    },
  };
}
