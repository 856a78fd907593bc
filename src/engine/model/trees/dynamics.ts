import { Forest } from '../../boosting/forest.js';
import { Table } from '../../boosting/table.js';
import { Scratch, zeros } from '../../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import { Anchor } from './anchor.js';
import { Baseline } from './baseline.js';
import { fillCalendarColumn, readCalendarFields } from './calendar.js';
import { inputKinds } from './summary.js';

/** Rows of `Summary` inputs, with the steps that they are for. */
export interface Queries {
  readonly width: number;
  /** Row after row. */
  readonly inputs: Float64Array;
  /** 1 for the step at the origin. */
  readonly ahead: Int32Array;
  readonly localSeconds: Float64Array;
}

const scratch = new Scratch(Float32Array);

/** The columns are the inputs, the steps ahead, then the calendar fields. The table is good until the next call. */
export function tableOf({ width, inputs, ahead, localSeconds }: Queries, fields: readonly number[]): Table {
  const rows = ahead.length;
  const columns = width + 1 + fields.length;
  const table = Table.numeric(rows, columns, scratch.take(rows * columns));
  const { values } = table;
  for (let row = 0; row < rows; row++) {
    for (let input = 0; input < width; input++) values[input * rows + row] = inputs[row * width + input];
  }
  table.column(width).set(ahead);
  for (const [index, id] of fields.entries()) fillCalendarColumn(table.column(width + 1 + index), id, localSeconds);
  return table;
}

/** How a series moves on from an origin: an anchor, a linear correction to it, and trees on what those leave. */
export class Dynamics {
  constructor(
    private readonly anchor: Anchor,
    private readonly baseline: Baseline,
    private readonly calendarFields: readonly number[],
    private readonly forest: Forest,
  ) {}

  /** The last period again. */
  static repeating(seasonCount: number): Dynamics {
    const kinds = inputKinds(seasonCount);
    const anchor = new Anchor(kinds, Math.max(0, kinds.lastIndexOf('lag')), null);
    return new Dynamics(anchor, new Baseline(kinds.length, new Float32Array(kinds.length)), [], Forest.constant(0));
  }

  static read(reader: ByteReader, seasonCount: number): Dynamics {
    const kinds = inputKinds(seasonCount);
    const anchor = Anchor.read(reader, kinds);
    const baseline = Baseline.read(reader, kinds.length);
    const fields = readCalendarFields(reader);
    return new Dynamics(anchor, baseline, fields, Forest.read(reader, kinds.length + 1 + fields.length));
  }

  write(writer: ByteWriter): void {
    this.anchor.write(writer);
    this.baseline.write(writer);
    writer.list(this.calendarFields, (id) => writer.uint(id));
    this.forest.write(writer);
  }

  /** Overwrites the queries' inputs. */
  predict(queries: Queries): Float64Array {
    const { width, inputs, ahead } = queries;
    const forecast = zeros(ahead.length);
    for (let row = 0; row < forecast.length; row++) {
      forecast[row] = this.anchor.centre(inputs, row * width);
      forecast[row] += this.baseline.predict(inputs, row * width, ahead[row]);
    }
    if (this.forest.sizes.length === 0) return forecast;
    const corrections = this.forest.predict(tableOf(queries, this.calendarFields));
    for (let row = 0; row < forecast.length; row++) forecast[row] += corrections[row];
    return forecast;
  }
}
