import { Extrapolation } from '../model/extrapolation.js';
import type { Predictor } from '../model/predictor.js';
import { subtract, tabulate } from '../numeric/statistics.js';
import type { History, Member, Model } from './member.js';
import { trees } from './members/trees.js';
import { decompose } from './smoothing/decomposition.js';
import { afterSlowdown } from './smoothing/slowdown.js';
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
    const values = subtract(history.values, subtract(known, now));
    this.history = { ...history, values, backbone: then.backbone, forTrees: then.forTrees };
  }

  model(member: Member): Model {
    const model = this.models.get(member) ?? member.fit(this.historyFor(member), this.end);
    this.models.set(member, model);
    return model;
  }

  predictor(member: Member, origin: number, steps?: number): Predictor {
    const predictor = this.model(member).startAt(origin, steps);
    if (!(predictor instanceof Extrapolation) || member.correctsItsSlope || this.history.isExact) return predictor;
    const slope = afterSlowdown(predictor.slope, decompose(this.history, this.end).adjusted, origin);
    return slope === predictor.slope ? predictor : new Extrapolation({ ...predictor, slope });
  }

  /** A forecast of steps inside the history, from the values before `origin`. */
  forecast(member: Member, origin: number, steps: number): Float64Array {
    const { timeline, forTrees } = this.history;
    const features = this.history.features.map(({ values }) => values.subarray(origin, origin + steps));
    const forecast = this.predictor(member, origin, steps).predict({ timeline, from: origin, steps, features });
    for (let step = 0; member === trees && forTrees && step < steps; step++) forecast[step] -= forTrees[origin + step];
    return forecast;
  }

  private historyFor(member: Member): History {
    const { values, forTrees } = this.history;
    if (member !== trees || !forTrees) return this.history;
    return { ...this.history, values: tabulate(values.length, (step) => values[step] + forTrees[step]) };
  }
}
