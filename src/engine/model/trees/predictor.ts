import { zeros } from '../../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Future, Predictor } from '../predictor.js';
import { Dynamics } from './dynamics.js';
import { TreeEffects } from './effects.js';
import { Summary } from './summary.js';

/** A long forecast is made in blocks, since each step takes a row of inputs. */
const BLOCK_STEPS = 2048;

/** A forecast is a straight drift, plus the effects of features and the calendar, plus the series' own dynamics. */
export class TreesPredictor implements Predictor {
  constructor(
    /** The drift's value at the origin, and its change per step. */
    private readonly line: { readonly start: number; readonly slope: number },
    /** Of the effects and the dynamics. */
    private readonly unit: number,
    private readonly effects: TreeEffects | null,
    private readonly summary: Summary,
    private readonly dynamics: Dynamics,
  ) {}

  static read(reader: ByteReader, featureCount: number): TreesPredictor {
    const line = { start: reader.finite(), slope: reader.finite() };
    const unit = reader.finite();
    const effects = reader.boolean() ? TreeEffects.read(reader, featureCount) : null;
    const summary = Summary.read(reader);
    return new TreesPredictor(line, unit, effects, summary, Dynamics.read(reader, summary.seasons.length));
  }

  write(writer: ByteWriter): void {
    writer.float64(this.line.start);
    writer.float64(this.line.slope);
    writer.float64(this.unit);
    writer.boolean(this.effects !== null);
    this.effects?.write(writer);
    this.summary.write(writer);
    this.dynamics.write(writer);
  }

  /** The share of `predict` that depends on features. */
  effectsAt(future: Future): Float64Array | null {
    const localSeconds = future.timeline.localSeconds(future.from, future.steps);
    return this.effects?.predict(future, localSeconds).map((effect) => this.unit * effect) ?? null;
  }

  predict(future: Future): Float64Array {
    const { line, unit, summary } = this;
    const localSeconds = future.timeline.localSeconds(future.from, future.steps);
    const forecast = this.effects?.predict(future, localSeconds) ?? zeros(future.steps);
    const width = summary.inputCount;
    const inputs = zeros(Math.min(BLOCK_STEPS, future.steps) * width);
    for (let first = 0; first < future.steps; first += BLOCK_STEPS) {
      const ahead = new Int32Array(Math.min(BLOCK_STEPS, future.steps - first));
      for (let row = 0; row < ahead.length; row++) {
        ahead[row] = first + row + 1;
        summary.readInputs(ahead[row], inputs, row * width);
      }
      const moves = this.dynamics.predict({ width, inputs, ahead, localSeconds: localSeconds.subarray(first) });
      for (let step = first; step < first + moves.length; step++) {
        forecast[step] = line.start + line.slope * step + unit * (forecast[step] + moves[step - first]);
      }
    }
    return forecast;
  }
}
