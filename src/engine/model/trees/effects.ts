import { Forest } from '../../boosting/forest.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Future } from '../predictor.js';
import { KnownInputs } from './known-inputs.js';

/** What the user's features and the calendar add to the level of a series. */
export class TreeEffects {
  constructor(
    readonly inputs: KnownInputs,
    readonly forest: Forest,
  ) {}

  static read(reader: ByteReader, featureCount: number): TreeEffects {
    const inputs = KnownInputs.read(reader, featureCount);
    return new TreeEffects(inputs, Forest.read(reader, inputs.columnCount));
  }

  write(writer: ByteWriter): void {
    this.inputs.write(writer);
    this.forest.write(writer);
  }

  predict({ features, timeline }: Future, localSeconds: Float64Array): Float64Array {
    return this.forest.predict(this.inputs.tableOf(features, timeline, localSeconds));
  }
}
