import { stepDays } from '../model/algorithm-2/step-days.js';
import type { Structure } from '../model/algorithm-2/structure.js';
import { sumOfWaves, WAVES } from '../model/algorithm-2/waves.js';
import { inputValues } from '../model/feature-terms.js';
import { zeros } from '../numeric/arrays.js';
import { knownValues, mean, standardDeviation, sum } from '../numeric/statistics.js';
import type { Holiday } from '../regular-series.js';
import type { FeatureImportance } from '../types.js';
import type { Prepared } from './history/index.js';
import type { History } from './member.js';
import { datesOf, grainOf } from './structural/frame.js';

const JUDGED_STEPS = 3000;
const WAVE_FIELDS = { yearly: 'day_of_year', monthly: 'day_of_month', weekdays: 'day_of_week', 'leap day': 'month' };

/** How far each feature and each field of the calendar moves the series through its structure. */
function movesOf(
  history: History,
  { calendar, features }: Structure,
  holidays: readonly Holiday[],
): FeatureImportance[] {
  const { timeline, values } = history;
  const from = Math.max(0, values.length - JUDGED_STEPS);
  const seconds = timeline.localSeconds(from, values.length - from);
  const moves = history.features.map(({ name }, own): FeatureImportance => {
    const added = features.along(seconds, ({ feature, rate, usual }) =>
      feature === own
        ? inputValues(history.features[own].values.subarray(from), rate, Number.NaN)
        : seconds.map(() => usual),
    );
    return { name, type: 'user_provided', score: standardDeviation(added.values) };
  });
  if (calendar.isEmpty) return moves;
  const dates = from === 0 && grainOf(timeline) !== 'within a day' ? datesOf(timeline, values.length) : null;
  const days = dates?.days ?? stepDays(timeline, from, seconds.length);
  const add = (name: string, added: Float64Array): void => {
    moves.push({ name, type: 'derived_from_timestamp', score: standardDeviation(added) });
  };
  const yearField = timeline.stepsPerYear > 100 ? 'day_of_year' : timeline.stepsPerYear > 13 ? 'week_of_year' : 'month';
  for (const [kind, waves] of WAVES.entries()) {
    if (calendar.waves[kind].length === 0) continue;
    const own = calendar.waves[kind];
    const added = dates?.addWaves(kind, own, zeros(values.length)) ?? sumOfWaves(waves, own, days);
    add(waves.name === 'yearly' ? yearField : WAVE_FIELDS[waves.name], added);
  }
  const fieldOf = ({ anchor }: (typeof calendar.windows)[number]): string =>
    anchor.kind !== 'rule' ? 'holiday' : anchor.rule.month === null ? 'day_of_month' : yearField;
  for (const field of new Set(calendar.windows.map(fieldOf))) {
    const own = calendar.with(calendar.windows.filter((window) => fieldOf(window) === field));
    add(field, own.ofWindows(days, holidays).values);
  }
  return moves;
}

/** The same for what was borrowed, where a season counts as its lag. */
function lentMoves({ history, loan, scale }: Prepared, holidays: readonly Holiday[]): FeatureImportance[] {
  if (!loan) return [];
  const { structure, course } = loan.borrowed;
  const seasons = course.cycles.map(
    (cycle): FeatureImportance => ({
      name: `lag${cycle.length}`,
      type: 'derived_from_endogenous',
      score: standardDeviation(cycle),
    }),
  );
  const unit = scale.perRatio(mean(history.values));
  return [...movesOf(history, structure, holidays), ...seasons].map((move) => ({ ...move, score: unit * move.score }));
}

/**
 * Each input's share of what moves the series, in rank order. The structure's parts count by how far they move it.
 * What they leave is shared out as the trees' `splits` are.
 */
export function rankInputs(prepared: Prepared, splits: readonly FeatureImportance[]): FeatureImportance[] {
  const { history, structure } = prepared;
  const holidays = structure?.solution.frame.holidays ?? [];
  const left = standardDeviation(knownValues(history.values, history.observed).subarray(-JUDGED_STEPS)) || 1;
  const moves = [
    ...(structure ? movesOf(history, structure.whole.structure, holidays) : []),
    ...lentMoves(prepared, holidays),
  ];
  const merged = new Map<string, FeatureImportance>();
  for (const each of [...splits.map((split) => ({ ...split, score: left * split.score })), ...moves]) {
    // The holiday inputs have no name of the user's.
    const { name, type } = each.name === '' ? ({ name: 'holiday', type: 'derived_from_timestamp' } as const) : each;
    const key = `${type} ${name}`;
    merged.set(key, { name, type, score: (each.score || 0) + (merged.get(key)?.score ?? 0) });
  }
  const total = sum([...merged.values()].map(({ score }) => score));
  return [...merged.values()]
    .map((each) => ({ ...each, score: each.score / (total || 1) }))
    .sort((one, other) => other.score - one.score);
}
