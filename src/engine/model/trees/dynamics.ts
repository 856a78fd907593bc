import { type BoostSettings, boost } from '../../boosting/boost.js';
import { Forest } from '../../boosting/forest.js';
import { Table } from '../../boosting/table.js';
import type { Examples } from '../../fit/members/trees/examples.js';
import type { Window } from '../../fit/members/trees/window.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import { Anchor } from './anchor.js';
import { Baseline, fitBaseline } from './baseline.js';
import { calendarFieldsFor, fillCalendarColumn, readCalendarFields } from './calendar.js';
import { inputKinds } from './summary.js';

const SEASONAL_PENALTY = 4;
/** With no season, errors are mostly the level's wandering, which neighbouring examples share: less is evidence. */
const UNSEASONAL_PENALTY = 8;

/** Rows of `Summary` inputs, with the steps that they are for. */
type Queries = Pick<Examples, 'width' | 'inputs' | 'ahead' | 'localSeconds'>;

/** The columns are the inputs, the steps ahead, then the calendar fields. */
function tableOf({ width, inputs, ahead, localSeconds }: Queries, fields: readonly number[]): Table {
  const rows = ahead.length;
  const table = Table.numeric(rows, width + 1 + fields.length);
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
    const forecast = new Float64Array(ahead.length);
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

function settingsFor({ end, period, isRobust }: Window, examples: number): BoostSettings {
  // A step that is the target of several examples is still one piece of evidence.
  const repeats = Math.max(1, examples / end);
  return {
    maxTrees: 40,
    maxLeaves: 12,
    maxBins: Math.min(32, 8 + Math.ceil(end / 16)),
    minLeafWeight: 20,
    featureShare: 0.6,
    isAdditive: false,
    learningRate: 0.08,
    ridge: 10,
    huber: isRobust ? 1.5 : Number.POSITIVE_INFINITY,
    splitPenalty: (period > 1 ? SEASONAL_PENALTY : UNSEASONAL_PENALTY) * repeats,
  };
}

/** Overwrites the examples' inputs and target. */
export function fitDynamics(window: Window, examples: Examples): Dynamics {
  const { count, width, inputs, ahead, target, weights } = examples;
  if (count === 0) return Dynamics.repeating(window.seasons.length);

  const anchor = Anchor.choose(examples, inputKinds(window.seasons.length), window.isRobust);
  for (let row = 0; row < count; row++) target[row] -= anchor.centre(inputs, row * width);
  const baseline = fitBaseline(examples, window);
  for (let row = 0; row < count; row++) target[row] -= baseline.predict(inputs, row * width, ahead[row]);
  const fields = calendarFieldsFor(window.timeline, window.end);
  const forest = boost({ table: tableOf(examples, fields), target, weights }, settingsFor(window, count), 0);
  return new Dynamics(anchor, baseline, fields, forest);
}
