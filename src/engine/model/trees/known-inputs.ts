import { Table } from '../../boosting/table.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Timeline } from '../../regular-series.js';
import { fillCalendarColumn, readCalendarFields } from './calendar.js';
import { CategoryEncoding } from './categories.js';

/** A number's recent mean spans a quarter of a day, and at least `LEAST_MEMORY_STEPS`. */
const MEMORY_SECONDS = 21600;
const LEAST_MEMORY_STEPS = 2;

/** The recent mean of a numeric feature, for effects that build up or linger, as a hot spell's do. */
interface Memory {
  readonly feature: number;
  /** The mean before the first step to come; NaN when there is none. */
  readonly start: number;
}

export function fillMemory(column: Float32Array, values: Float64Array, start: number, { stepSeconds }: Timeline): void {
  const rate = Math.min(1 / LEAST_MEMORY_STEPS, stepSeconds / MEMORY_SECONDS);
  let mean = start;
  for (let row = 0; row < column.length; row++) {
    column[row] = mean;
    if (Number.isNaN(values[row])) continue;
    mean = Number.isNaN(mean) ? values[row] : mean + rate * (values[row] - mean);
  }
}

/** The columns that are known in advance for any step: the user's features, their memories, then the calendar. */
export class KnownInputs {
  constructor(
    /** One per user feature; null for a number. */
    readonly encodings: readonly (CategoryEncoding | null)[],
    readonly memories: readonly Memory[],
    readonly calendarFields: readonly number[],
  ) {}

  static read(reader: ByteReader, featureCount: number): KnownInputs {
    const encodings = reader.list(() => (reader.boolean() ? CategoryEncoding.read(reader) : null));
    const memories = reader.list(() => ({ feature: reader.uint(featureCount - 1), start: reader.float32() }));
    reader.check(encodings.length === featureCount && memories.length <= featureCount, 'feature count');
    return new KnownInputs(encodings, memories, readCalendarFields(reader));
  }

  write(writer: ByteWriter): void {
    writer.list(this.encodings, (encoding) => {
      writer.boolean(encoding !== null);
      encoding?.write(writer);
    });
    writer.list(this.memories, ({ feature, start }) => {
      writer.uint(feature);
      writer.float32(start);
    });
    writer.list(this.calendarFields, (id) => writer.uint(id));
  }

  get columnCount(): number {
    return this.encodings.length + this.memories.length + this.calendarFields.length;
  }

  tableOf(features: readonly Float64Array[], timeline: Timeline, localSeconds: Float64Array): Table {
    const { encodings, memories, calendarFields } = this;
    const isCategorical = Array.from({ length: this.columnCount }, (_, index) => !!encodings[index]?.isCategorical);
    const table = new Table(localSeconds.length, isCategorical);
    let next = 0;
    for (const encoding of encodings) {
      if (encoding) encoding.fill(table.column(next), features[next]);
      else table.column(next).set(features[next]);
      next++;
    }
    for (const { feature, start } of memories) fillMemory(table.column(next++), features[feature], start, timeline);
    for (const id of calendarFields) fillCalendarColumn(table.column(next++), id, localSeconds);
    return table;
  }
}
