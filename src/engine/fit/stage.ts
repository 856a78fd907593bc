import { tabulate } from '../numeric/statistics.js';
import { fillGaps } from './history/gaps.js';
import type { History, Member, Model } from './member.js';
import type { EffectsFitter, FittedEffects } from './structural/index.js';

/** The members as they stand when they have learned from the steps before `end`. */
export class Stage {
  private readonly models = new Map<Member, Model>();
  readonly fitted: FittedEffects | null;
  /** The history less its effects. */
  private readonly adjusted: History;

  constructor(
    private readonly history: History,
    effects: EffectsFitter | null,
    readonly end: number,
  ) {
    const fitted = effects?.fit(end);
    const { values, observed, seasons } = history;
    this.fitted = fitted ?? null;
    this.adjusted = history;
    if (!fitted) return;
    const rest = tabulate(values.length, (step) => (observed[step] ? values[step] - fitted.values[step] : Number.NaN));
    this.adjusted = { ...history, values: fillGaps(rest, seasons), features: [] };
  }

  model(member: Member): Model {
    const model = this.models.get(member) ?? member.fit(member.usesFeatures ? this.history : this.adjusted, this.end);
    this.models.set(member, model);
    return model;
  }

  /** A forecast of steps inside the history, from the values before `origin`. */
  forecast(member: Member, origin: number, steps: number): Float64Array {
    const { timeline } = this.history;
    const features = this.history.features.map(({ values }) => values.subarray(origin, origin + steps));
    const forecast = this.model(member).startAt(origin).predict({ timeline, from: origin, steps, features });
    if (this.fitted && !member.usesFeatures) {
      for (let step = 0; step < steps; step++) forecast[step] += this.fitted.values[origin + step];
    }
    return forecast;
  }
}
