import { DAY_SECONDS } from '../../calendar/frequency.js';
import type { RangedInput } from '../../model/algorithm-2/feature-effects.js';
import { bounded, inputValues, type Term, termValue } from '../../model/feature-terms.js';
import {
  changesIn,
  countValues,
  knownValues,
  mean,
  quantile,
  range,
  sorted,
  standardDeviation,
  sum,
  tabulate,
} from '../../numeric/statistics.js';
import type { FeatureColumn, Timeline } from '../../regular-series.js';
import type { Frame } from './frame.js';
import { type Group, newGroup, Regressor, type RegressorOf } from './regressor.js';

/** Every feature gets its first term; further ones are added up to this total. */
const MOST_TERMS = 96;
const MOST_CATEGORIES = 24;
/** The commonest categories are judged one by one, and the rest together. */
const LONE_CATEGORIES = 4;
/** Knots are placed by a sample of this size, a prime so that it keeps step with no season. */
const SAMPLE_SIZE = 2003;
const KNOTS = [0.15, 0.4, 0.65, 0.88];
/** A feature's effect may bend, and linger, only if there are this many steps for each feature. */
const STEPS_PER_CURVE = 30;

/** Through a few list prices a curve fits anything, and a shift near one of their changes would pass for a bend. */
const FEWEST_CHANGES_TO_BEND = 8;

/** A feature must explain more than chance would by this many standard errors. */
const PROOF = 2;
/** Before the data speaks, about two features matter, and each moves the series by this share of its swing. */
const FEATURES_THAT_MATTER = 2;
const MOST_ODDS = 2;
const USUAL_REACH = 0.7;
/** A list price holds for this long on average. Its few steps can prove little, so its odds are this many times better. */
const LIST_PRICE = { steps: 6, years: 1 / 8, odds: 8 };
/** A positive feature is transformed as the target is, unless its values are further apart than this ratio. */
const WIDEST_TRANSFORMED = 30;

export interface FeatureColumns {
  readonly inputs: readonly (RangedInput & { readonly values: Float64Array })[];
  readonly regressors: RegressorOf<'feature'>[];
}

/** Those of lower `rank` are kept first. */
type Shape = Omit<Term, 'input'> & { readonly group: string; readonly rank: number };

/** Whether a number changes so seldom that its effect can be told only from the level's own moves. */
function isListPrice({ kind, values }: FeatureColumn, { stepsPerYear }: Timeline): boolean {
  const changes = kind === 'numeric' ? changesIn(knownValues(values)) : 0;
  return changes > 0 && changes <= values.length / Math.max(LIST_PRICE.steps, LIST_PRICE.years * stepsPerYear);
}

export const hasListPrice = ({ features, timeline }: Frame): boolean =>
  features.some((feature) => isListPrice(feature, timeline));

function categoryShapes(values: Float64Array): Shape[] {
  // The commonest category is the baseline, and so also what an unknown one gets.
  const [, ...others] = countValues(values);
  return others
    .filter(([, count]) => count > 1 || others.length < MOST_CATEGORIES)
    .slice(0, MOST_CATEGORIES)
    .map(([at], index) => {
      const group = `category ${Math.min(index, LONE_CATEGORIES)}`;
      return { shape: 'equals', at, group, rank: index / LONE_CATEGORIES };
    });
}

function numberShapes(numbers: Float64Array, hasNulls: boolean, mayBend: boolean, power: number): Shape[] {
  const { lowest, highest } = range(numbers);
  const count = Math.min(numbers.length, SAMPLE_SIZE);
  const ascending = sorted(tabulate(count, (index) => bounded(numbers[Math.floor((index * numbers.length) / count)])));
  const shapes: Shape[] = [];
  if (hasNulls && ascending.length > 0) shapes.push({ shape: 'equals', at: Number.NaN, group: 'null', rank: 0.5 });
  // Then a target in proportion to the feature, or with a steady elasticity, is a straight line in it.
  const isTransformed = power < 1 && lowest > 0 && highest < WIDEST_TRANSFORMED * lowest;
  const line = isTransformed ? (power === 0 ? 'log' : 'root') : 'line';
  if (lowest < highest) shapes.push({ shape: line, at: mean(ascending), group: 'line', rank: 0 });
  for (const at of new Set(mayBend ? KNOTS.map((share) => quantile(ascending, share)) : [])) {
    if (at > lowest && at < highest) shapes.push({ shape: 'hinge', at, group: 'curve', rank: 1 });
  }
  return shapes;
}

/** The rates of the moving averages through which a measured feature, such as the weather, may linger. */
export function lingeringRates(stepSeconds: number): number[] {
  if (stepSeconds > 1.5 * DAY_SECONDS) return [];
  if (stepSeconds > DAY_SECONDS / 6) return [0.4];
  return [3, 24].map((hours) => 1 - Math.exp(-stepSeconds / (3600 * hours)));
}

/** The regressors made from the user's features. Building them reads no target value. */
export function featureColumns(
  { features, timeline, power, values: target }: Frame,
  observed: Uint8Array,
): FeatureColumns {
  const inputs: FeatureColumns['inputs'][number][] = [];
  const shapes: (Shape & { input: number })[] = [];
  const mayBend = observed.length >= STEPS_PER_CURVE * (features.length + 1);

  const seenCount = sum(observed);

  const add = (feature: number, rate: number): Shape[] => {
    const values = inputValues(features[feature].values, rate, Number.NaN);
    const numbers = features[feature].kind === 'numeric' ? knownValues(values, observed) : null;
    const own = numbers
      ? numberShapes(
          numbers,
          rate === 1 && numbers.length < seenCount,
          mayBend && changesIn(numbers) >= FEWEST_CHANGES_TO_BEND,
          power,
        )
      : categoryShapes(values.filter((_, step) => observed[step]));
    const usual = own.find(({ group }) => group === 'line')?.at ?? 0;
    const { lowest, highest } = numbers ? range(numbers) : { lowest: 0, highest: 0 };
    const input = inputs.push({ feature, rate, usual, before: values[values.length - 1], lowest, highest, values }) - 1;
    shapes.push(...own.map((shape) => ({ ...shape, input, rank: shape.rank + (rate < 1 ? 2 : 0) })));
    return own;
  };
  for (let feature = 0; feature < features.length; feature++) {
    const isMeasured = add(feature, 1).filter(({ shape }) => shape === 'hinge').length === KNOTS.length;
    if (!isMeasured || shapes.length >= MOST_TERMS) continue;
    for (const rate of lingeringRates(timeline.stepSeconds)) add(feature, rate);
  }

  const swing = standardDeviation(knownValues(target));
  const odds = Math.min(MOST_ODDS, FEATURES_THAT_MATTER / features.length);
  const groups = new Map<string, Group>();
  const regressors = shapes
    .sort((one, other) => one.rank - other.rank)
    .filter(({ rank }, index) => rank === 0 || index < MOST_TERMS)
    .map(({ input, shape, at, group, rank }) => {
      const term = { input, shape, at };
      const { values, usual } = inputs[input];
      const column = tabulate(values.length, (step) => termValue(term, values[step], usual));
      const isMain = rank < 1 && inputs[input].rate === 1;
      const own = odds * (isListPrice(features[inputs[input].feature], timeline) ? LIST_PRICE.odds : 1);
      const belief = isMain
        ? { odds: own, variance: ((USUAL_REACH * swing) / standardDeviation(column)) ** 2 }
        : undefined;
      const shared = groups.get(`${input} ${group}`) ?? { ...newGroup(PROOF), belief };
      groups.set(`${input} ${group}`, shared);
      return new Regressor({ kind: 'feature' as const, term }, column, shared);
    });
  return { inputs, regressors };
}
