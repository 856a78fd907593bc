import type { Part } from '../forecaster.js';
import type { Cause } from './window-names.js';

/** Gathers what each cause adds to some steps. */
export class Causes {
  private readonly byName = new Map<string, Part>();

  constructor(private readonly steps: number) {}

  of({ name, type }: Cause): Float64Array {
    const key = `${type} ${name}`;
    const part = this.byName.get(key) ?? { name, type, values: new Float64Array(this.steps) };
    this.byName.set(key, part);
    return part.values;
  }

  add(cause: Cause, values: Float64Array, weight = 1): void {
    const total = this.of(cause);
    for (let step = 0; step < total.length; step++) total[step] += weight * values[step];
  }

  get parts(): Part[] {
    return [...this.byName.values()];
  }
}
