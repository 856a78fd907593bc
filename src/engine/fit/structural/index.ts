import { type Added, CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import type { FeatureEffects } from '../../model/algorithm-2/feature-effects.js';
import { stepDays } from '../../model/algorithm-2/step-days.js';
import { holidayInputs, Structure } from '../../model/algorithm-2/structure.js';
import { startingAt } from '../../model/clock.js';
import { inputValues } from '../../model/feature-terms.js';
import { zeros } from '../../numeric/arrays.js';
import { clamp, subtract } from '../../numeric/statistics.js';
import type { FeatureColumn } from '../../regular-series.js';
import type { Anomaly } from '../../types.js';
import type { Backbone } from '../member.js';
import { plainAnomalies } from './anomalies.js';
import { calendarEffectsOf, featureEffectsOf } from './effects.js';
import { solveStructure } from './fit.js';
import { type Frame, grainOf } from './frame.js';
import { refitBefore } from './refit.js';
import { ofKind, type Regressor } from './regressor.js';
import type { Solution } from './solution.js';
import { FeaturesWithinDay } from './within-day.js';

/** Rows times columns squared, which is what a fit costs. Each feature makes a few columns. */
const MOST_WORK = 1.5e8;
const FEWEST_ROWS = 2000;
const MOST_ROWS = 60_000;
const FEWEST_ROWS_TO_REFIT = 6;

/** The structure as it stands when it has learned from the steps before some end. */
export interface Learned {
  readonly structure: Structure;
  /** At every step of the history. */
  readonly added: Added;
  readonly backbone: Backbone | null;
  /** As `History.forTrees`. */
  readonly forTrees?: Float64Array;
}

/** The structural fit of a series, in the terms that the rest of training needs. */
export class FittedStructure {
  /** The user's features, and after them any holiday inputs. */
  readonly features: readonly FeatureColumn[];
  readonly solution: Solution;
  /** The step at which the solution's rows begin. */
  readonly first: number;
  /** With sizes on the frame's scale. */
  readonly anomalies: readonly Anomaly[];
  readonly whole: Learned;
  private readonly byDay: Added | null = null;
  private readonly withinDay: FeaturesWithinDay | null;

  /** `calendar` is given for steps of under a day, whose dates are fitted by the day. */
  constructor(
    private readonly frame: Frame,
    private readonly calendar: CalendarEffects = CalendarEffects.NONE,
  ) {
    const { timeline, holidays } = frame;
    const { length } = frame.values;
    let { values, features } = frame;
    if (!calendar.isEmpty) {
      const days = stepDays(timeline, 0, length);
      const byDay = calendar.along(days, holidays);
      this.byDay = byDay;
      values = subtract(frame.values, byDay.values);
      const inputs = calendar.windows.length > 0 ? holidayInputs(calendar, days, holidays) : [];
      features = [
        ...features,
        ...inputs.map((column): FeatureColumn => ({ name: '', kind: 'numeric', values: column })),
      ];
    }
    this.features = features;
    const columns = 8 + Math.max(features.length, Math.min(96, 8 * features.length));
    let first = Math.max(0, length - Math.floor(clamp(MOST_WORK / columns ** 2, FEWEST_ROWS, MOST_ROWS)));
    while (Number.isNaN(values[first]) && first > 0) first--;
    this.first = first;
    const recent = {
      ...frame,
      timeline: startingAt(timeline, first),
      values: values.subarray(first),
      features: features.map((feature) => ({ ...feature, values: feature.values.subarray(first) })),
    };
    this.withinDay = grainOf(timeline) === 'within a day' && features.length > 0 ? new FeaturesWithinDay(recent) : null;
    const hourly = this.withinDay?.before(length - first);
    const added = hourly && this.ofFeatures(hourly);
    this.solution = solveStructure(
      added ? { ...recent, features: [], values: subtract(recent.values, added.values.subarray(first)) } : recent,
    );
    this.anomalies = plainAnomalies(this.solution)
      .map(({ role, coefficient }) => ({
        kind: role.kind,
        first: first + role.first,
        last: first + role.last,
        size: coefficient,
      }))
      .sort((one, other) => one.first - other.first);
    this.whole = this.learned(this.solution.regressors, length - first, hourly, added);
  }

  /** The places of the features that have an effect. */
  get movers(): number[] {
    const { inputs, terms } = this.whole.structure.features;
    return [...new Set(terms.map(({ input }) => inputs[input].feature))];
  }

  before(end: number): Learned {
    const rows = end - this.first;
    if (end === this.frame.values.length || rows < FEWEST_ROWS_TO_REFIT) return this.whole;
    const needsRefit = grainOf(this.frame.timeline) !== 'within a day' || this.whole.backbone !== null;
    return this.learned(
      needsRefit ? refitBefore(this.solution, rows) : this.solution.regressors,
      rows,
      this.withinDay?.before(rows),
    );
  }

  /** Some effects without those of the holiday inputs. */
  ofUser(effects: FeatureEffects): FeatureEffects {
    return effects.times((feature) => Number(feature < this.frame.features.length));
  }

  private ofFeatures(effects: FeatureEffects): Added {
    const { timeline, values } = this.frame;
    const seconds = effects.coefficients.length > 1 ? timeline.localSeconds(0, values.length) : zeros(values.length);
    return effects.along(seconds, ({ feature, rate }) => inputValues(this.features[feature].values, rate, Number.NaN));
  }

  /** `hourly` are the features' effects where steps are under a day. */
  private learned(regressors: readonly Regressor[], rows: number, hourly?: FeatureEffects, added?: Added): Learned {
    const { solution, frame, byDay } = this;
    const { length } = frame.values;
    const calendar =
      grainOf(frame.timeline) === 'within a day' ? this.calendar : calendarEffectsOf(solution, regressors, rows);
    const features =
      hourly ?? featureEffectsOf(solution.inputs, solution.remainder.variance, ofKind(regressors, 'feature'));
    added ??= this.ofFeatures(features);
    const forTrees =
      hourly?.terms.length && frame.features.length > 0 ? this.ofFeatures(this.ofUser(hourly)).values : undefined;
    const dates = this.first === 0 ? solution.dates : null;
    const dated =
      byDay ??
      (calendar.isEmpty
        ? null
        : (dates?.along(calendar, frame.holidays) ??
          calendar.along(stepDays(frame.timeline, 0, length), frame.holidays)));
    for (let step = 0; dated && step < length; step++) {
      added.values[step] += dated.values[step];
      added.variances[step] += dated.variances[step];
    }
    const structure = new Structure(calendar, features, this.features.length > frame.features.length);
    return {
      structure,
      added,
      forTrees,
      backbone: solution.isSwept || this.first > 0 ? null : backboneOf(solution, regressors),
    };
  }
}

function backboneOf({ noise, remainder }: Solution, regressors: readonly Regressor[]): Backbone {
  const cycles = new Map<number, Float64Array>();
  for (const { role, coefficient } of ofKind(regressors, 'phase')) {
    const cycle = cycles.get(role.period) ?? new Float64Array(role.period);
    cycle[role.phase] = coefficient;
    cycles.set(role.period, cycle);
  }
  const [{ coefficient: slope = 0, variance = 1 } = {}] = ofKind(regressors, 'drift');
  return {
    noise,
    slope,
    slopeScore: slope / Math.sqrt(variance * remainder.variance) || 0,
    cycles: [...cycles.values()],
  };
}
