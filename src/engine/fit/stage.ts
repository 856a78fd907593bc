import { tabulate } from '../numeric/statistics.js';
import type { History, Member, Model } from './member.js';
import type { FittedStructure } from './structural/index.js';

/** The members as they stand when they, and the structure, have learned from the steps before `end`. */
export class Stage {
  private readonly models = new Map<Member, Model>();
  /** The history less the structure as it was known at `end`. */
  readonly history: History;

  constructor(
    history: History,
    structure: FittedStructure | null,
    readonly end: number,
  ) {
    this.history = history;
    const then = structure?.before(end);
    if (!structure || !then || then === structure.whole) return;
    const [now, known] = [structure.whole.added.values, then.added.values];
    const values = tabulate(now.length, (step) => history.values[step] + now[step] - known[step]);
    this.history = { ...history, values, backbone: then.backbone };
  }

  model(member: Member): Model {
    const model = this.models.get(member) ?? member.fit(this.history, this.end);
    this.models.set(member, model);
    return model;
  }

  /** A forecast of steps inside the history, from the values before `origin`. */
  forecast(member: Member, origin: number, steps: number): Float64Array {
    const { timeline } = this.history;
    const features = this.history.features.map(({ values }) => values.subarray(origin, origin + steps));
    return this.model(member).startAt(origin, steps).predict({ timeline, from: origin, steps, features });
  }
}
