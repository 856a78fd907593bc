import { zeros } from '../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../numeric/bytes.js';
import type { Future, Predictor } from './predictor.js';

const NOTHING = new Float64Array(0);

export interface ExtrapolationParts {
  readonly level: number;
  readonly slope?: number;
  /** The slope is multiplied by this before each step. */
  readonly damping?: number;
  /** Each repeats for ever, starting with the first step. */
  readonly cycles?: readonly Float64Array[];
  /** Added to the first steps only. */
  readonly transient?: Float64Array;
}

/** A forecast that needs nothing from the future: the sum of its parts. Most members store one. */
export class Extrapolation implements Predictor {
  readonly level: number;
  readonly slope: number;
  readonly damping: number;
  readonly cycles: readonly Float64Array[];
  readonly transient: Float64Array;

  constructor({ level, slope = 0, damping = 1, cycles = [], transient = NOTHING }: ExtrapolationParts) {
    this.level = level;
    this.slope = slope;
    this.damping = damping;
    this.cycles = cycles;
    this.transient = transient;
  }

  predict({ steps }: Future): Float64Array {
    const { level, slope, damping, transient } = this;
    const forecast = zeros(steps);
    let reach = 0;
    for (let step = 0; step < steps; step++) {
      reach = damping * (reach + 1);
      forecast[step] = level + slope * reach + (step < transient.length ? transient[step] : 0);
    }
    for (const cycle of this.cycles) {
      for (let step = 0, phase = 0; step < steps; step++) {
        forecast[step] += cycle[phase];
        if (++phase === cycle.length) phase = 0;
      }
    }
    return forecast;
  }

  write(writer: ByteWriter): void {
    writer.float64(this.level);
    writer.float64(this.slope);
    writer.float64(this.damping);
    writer.list(this.cycles, (cycle) => writer.array(cycle));
    writer.array(this.transient);
  }
}

const MOST_CYCLES = 16;

export function readExtrapolation(reader: ByteReader): Extrapolation {
  const level = reader.finite();
  const slope = reader.finite();
  const damping = reader.finite();
  const cycles = reader.list(() => reader.array(Float64Array));
  const transient = reader.array(Float64Array);
  reader.check(damping >= 0 && damping <= 1, 'damping');
  reader.check(cycles.length <= MOST_CYCLES && cycles.every((cycle) => cycle.length > 0), 'cycle');
  return new Extrapolation({ level, slope, damping, cycles, transient });
}
