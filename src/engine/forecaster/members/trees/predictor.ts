import type { ByteReader, ByteWriter } from '../../../format/bytes.js';
import type { Future, Predictor } from '../../member.js';
import { Dynamics } from './dynamics.js';
import { Effects } from './effects.js';
import { Summary } from './summary.js';

/** A forecast is the sum of a straight drift, the effects of features and the calendar, and the series' dynamics. */
export class TreesPredictor implements Predictor {
  constructor(
    /** The drift's value at the origin, and its change per step. */
    private readonly drift: { readonly start: number; readonly slope: number },
    private readonly effects: Effects | null,
    private readonly summary: Summary,
    private readonly dynamics: Dynamics,
  ) {}

  static read(reader: ByteReader, featureCount: number): TreesPredictor {
    const drift = { start: reader.finite(), slope: reader.finite() };
    const effects = reader.boolean() ? Effects.read(reader, featureCount) : null;
    const summary = Summary.read(reader);
    return new TreesPredictor(drift, effects, summary, Dynamics.read(reader, summary.seasons.length));
  }

  write(writer: ByteWriter): void {
    writer.float64(this.drift.start);
    writer.float64(this.drift.slope);
    writer.boolean(this.effects !== null);
    this.effects?.write(writer);
    this.summary.write(writer);
    this.dynamics.write(writer);
  }

  predict(future: Future): Float64Array {
    const { timeline, from, steps } = future;
    const { summary, drift } = this;
    const localSeconds = timeline.localSeconds(from, steps);
    const width = summary.inputCount;
    const inputs = new Float64Array(steps * width);
    const ahead = new Int32Array(steps);
    for (let step = 0; step < steps; step++) {
      summary.readInputs(step + 1, inputs, step * width);
      ahead[step] = step + 1;
    }
    const forecast = this.dynamics.predict({ inputs, ahead, localSeconds });
    const effects = this.effects?.predict(future, localSeconds);
    for (let step = 0; step < steps; step++)
      forecast[step] += drift.start + drift.slope * step + (effects?.[step] ?? 0);
    return forecast;
  }
}
