import type { ByteReader, ByteWriter } from '../../../format/bytes.js';
import { type BoostSettings, boost } from '../../../trees/boost.js';
import { Forest } from '../../../trees/forest.js';
import { Table } from '../../../trees/table.js';
import { type Anchor, Baseline, centre, chooseAnchor, fitBaseline } from './baseline.js';
import { calendarFieldsFor, fillCalendarColumn, readCalendarFields } from './calendar.js';
import type { Examples } from './examples.js';
import { type InputKind, inputKinds } from './summary.js';
import type { Window } from './window.js';

const D_TREES = 50;
const D_RATE = 0.1;
const D_LEAVES = 12;
const D_MINLEAF = 20;
const D_PENALTY = 8;
const D_HUBER = 1.5;
const D_RIDGE = 10;
const D_SHARE = 0.6;
const D_BINS = 32;
const D_CAL = 1;

/** Rows of `Summary` inputs, with the steps that they are for. */
export interface Queries {
  readonly inputs: Float64Array;
  readonly ahead: Int32Array;
  readonly localSeconds: Float64Array;
}

function tableOf({ inputs, ahead, localSeconds }: Queries, width: number, fields: readonly number[]): Table {
  const rows = localSeconds.length;
  const table = new Table(rows, new Array(width + 1 + fields.length).fill(false));
  for (let row = 0; row < rows; row++) {
    for (let input = 0; input < width; input++) table.values[input * rows + row] = inputs[row * width + input];
    table.values[width * rows + row] = ahead[row];
  }
  fields.forEach((id, index) => {
    fillCalendarColumn(table.column(width + 1 + index), id, localSeconds);
  });
  return table;
}

/** How a series moves on from an origin: an anchor, a linear correction to it, and trees on what those leave. */
export class Dynamics {
  constructor(
    private readonly kinds: readonly InputKind[],
    private readonly anchor: Anchor,
    private readonly baseline: Baseline,
    readonly calendarFields: readonly number[],
    /** Its columns are the inputs, the steps ahead, then the calendar fields. */
    readonly forest: Forest,
  ) {}

  static read(reader: ByteReader, seasonCount: number): Dynamics {
    const kinds = inputKinds(seasonCount);
    const last = kinds.length - 1;
    const anchor = { level: reader.uint(last), shape: reader.boolean() ? reader.uint(last) : null };
    const baseline = Baseline.read(reader, kinds.length);
    const fields = readCalendarFields(reader);
    return new Dynamics(kinds, anchor, baseline, fields, Forest.read(reader, kinds.length + 1 + fields.length));
  }

  write(writer: ByteWriter): void {
    const { level, shape } = this.anchor;
    writer.uint(level);
    writer.boolean(shape !== null);
    if (shape !== null) writer.uint(shape);
    this.baseline.write(writer);
    writer.list(this.calendarFields, (id) => writer.uint(id));
    this.forest.write(writer);
  }

  /** Overwrites the queries' inputs. */
  predict(queries: Queries): Float64Array {
    const { inputs, ahead } = queries;
    const width = this.kinds.length;
    const forecast = new Float64Array(ahead.length);
    for (let row = 0; row < forecast.length; row++) {
      forecast[row] = centre(inputs, row * width, this.kinds, this.anchor);
      forecast[row] += this.baseline.predict(inputs, row * width, ahead[row]);
    }
    if (this.forest.sizes.length === 0) return forecast;
    const corrections = this.forest.predict(tableOf(queries, width, this.calendarFields));
    for (let row = 0; row < forecast.length; row++) forecast[row] += corrections[row];
    return forecast;
  }
}

const VIF_POWER = 0;
const VIF_BLOCK = 0.5;
/** How many times more a sum of neighbouring errors varies than it would if they were independent. */
function dependence({ count, steps, target }: Examples, end: number, horizon: number): number {
  const span = Math.ceil(horizon * VIF_BLOCK);
  const sums = new Float64Array(Math.ceil(end / span));
  let squares = 0;
  for (let row = 0; row < count; row++) {
    sums[Math.floor(steps[row] / span)] += Math.sign(target[row]);
    squares += 1;
  }
  return Math.max(1, sums.reduce((total, sum) => total + sum * sum, 0) / squares);
}

function settingsFor(rows: number, steps: number, vif: number): BoostSettings {
  const repeats = Math.max(1, rows / steps);
  return {
    maxTrees: D_TREES,
    maxLeaves: D_LEAVES,
    maxBins: Math.min(D_BINS, 8 + Math.ceil(steps / 16)),
    minLeafWeight: D_MINLEAF,
    featureShare: D_SHARE,
    learningRate: D_RATE,
    ridge: D_RIDGE,
    huber: D_HUBER,
    splitPenalty: D_PENALTY * repeats ** (1 - VIF_POWER) * vif ** VIF_POWER,
  };
}

/** Overwrites the examples' inputs and target. */
export function fitDynamics(window: Window, examples: Examples, horizon: number, isExact: boolean): Dynamics {
  const { count, width, inputs, ahead, target, weights } = examples;
  const kinds = inputKinds(window.seasons.length);
  const anchor = isExact
    ? { level: Math.max(0, kinds.lastIndexOf('lag')), shape: null }
    : chooseAnchor(examples, kinds);
  if (isExact || count === 0) {
    return new Dynamics(kinds, anchor, new Baseline(width, new Float32Array(width)), [], Forest.constant(0));
  }

  for (let row = 0; row < count; row++) target[row] -= centre(inputs, row * width, kinds, anchor);
  const baseline = fitBaseline(examples, window.end, horizon);
  const localSeconds = new Float64Array(count);
  for (let row = 0; row < count; row++) {
    target[row] -= baseline.predict(inputs, row * width, ahead[row]);
    localSeconds[row] = window.localSeconds[examples.steps[row]];
  }
  const fields = D_CAL ? calendarFieldsFor(window.timeline, window.end) : [];
  const table = tableOf({ inputs, ahead, localSeconds }, width, fields);
  const forest = boost(
    { table, target, weights },
    settingsFor(count, window.end, dependence(examples, window.end, horizon)),
    0,
  );
  return new Dynamics(kinds, anchor, baseline, fields, forest);
}
