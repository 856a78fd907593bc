import type { ByteReader, ByteWriter } from '../../../format/bytes.js';
import { type BoostSettings, boost } from '../../../trees/boost.js';
import { Forest } from '../../../trees/forest.js';
import type { Future } from '../../member.js';
import { KnownInputs } from './known-inputs.js';
import { evenlySpread, type Window } from './window.js';

const MAX_ROWS = 20_000;
const ROUNDS = 6;
const TREES_PER_ROUND = 15;
const LEVEL_CYCLES = 4;
const LEAST_LEVEL_STEPS = 112;
const E_RATE = 0.12;
const E_LEAVES = 16;
const E_MINLEAF = 3;
const E_PENALTY = 5;
const E_HUBER = 2;
const E_RIDGE = 2;
const E_SHARE = 1;
const E_BINS = 128;
const E_ALWAYS = 0;
const E_RECENCY = 0.6;

/** What the user's features and the calendar add to the level of a series. */
export class Effects {
  constructor(
    readonly inputs: KnownInputs,
    readonly forest: Forest,
  ) {}

  static read(reader: ByteReader, featureCount: number): Effects {
    const inputs = KnownInputs.read(reader, featureCount);
    return new Effects(inputs, Forest.read(reader, inputs.columnCount));
  }

  write(writer: ByteWriter): void {
    this.inputs.write(writer);
    this.forest.write(writer);
  }

  predict({ features, timeline }: Future, localSeconds: Float64Array): Float64Array {
    return this.forest.predict(this.inputs.tableOf(features, timeline, localSeconds));
  }
}

/** Each value less the mean of the `span` values around it; NaN where it was not observed. */
function aroundLevel(values: Float64Array, observed: Uint8Array, span: number): Float64Array {
  const count = values.length;
  const sums = new Float64Array(count + 1);
  for (let step = 0; step < count; step++) sums[step + 1] = sums[step] + values[step];
  const result = new Float64Array(count);
  for (let step = 0; step < count; step++) {
    const first = Math.max(0, Math.min(count - span, step - (span >> 1)));
    result[step] = observed[step] ? values[step] - (sums[first + span] - sums[first]) / span : Number.NaN;
  }
  return result;
}

function levelSpan({ seasons, end }: Window): number {
  const season = seasons.at(-1) ?? 1;
  const cycles = Math.max(LEVEL_CYCLES, Math.ceil(LEAST_LEVEL_STEPS / season));
  return season * Math.min(cycles, Math.floor(end / season));
}

function settingsFor(rows: number): BoostSettings {
  return {
    maxTrees: TREES_PER_ROUND,
    maxLeaves: E_LEAVES,
    maxBins: Math.min(E_BINS, 8 + Math.ceil(rows / 8)),
    minLeafWeight: E_MINLEAF,
    featureShare: E_SHARE,
    learningRate: E_RATE,
    ridge: E_RIDGE,
    huber: E_HUBER,
    splitPenalty: E_PENALTY,
  };
}

export interface FittedEffects {
  startAt(origin: number): Effects;
  /** At every step of the window. */
  readonly values: Float64Array;
}

/**
 * Fits trees to the series' departures from its moving level. The level itself holds some of the effects, so it is
 * found again from what the trees leave, and boosting goes on, for a few rounds.
 */
export function fitEffects(window: Window, detrended: Float64Array): FittedEffects | null {
  const { end, observed } = window;
  if (window.features.length === 0 && !E_ALWAYS) return null;

  const span = levelSpan(window);
  const remainder = detrended.slice(0, end);
  let departures = aroundLevel(remainder, observed, span);

  const { inputs, table } = KnownInputs.fit(window, departures);
  if (inputs.columnCount === 0) return null;

  const rows: number[] = [];
  for (let step = 0; step < end; step++) {
    if (observed[step] && evenlySpread(step) * end < MAX_ROWS) rows.push(step);
  }
  if (rows.length === 0) return null;
  const sample = {
    table: table.pick(rows),
    target: new Float64Array(rows.length),
    weights: Float64Array.from(rows, (step) => 1 + E_RECENCY * ((2 * step) / end - 1)),
  };
  const values = new Float64Array(table.rows);
  let forest = Forest.constant(0);
  for (let round = 0; round < ROUNDS; round++) {
    for (let row = 0; row < rows.length; row++) sample.target[row] = departures[rows[row]];
    const added = boost(sample, settingsFor(rows.length), 0);
    if (added.sizes.length === 0) break;
    forest = forest.plus(added);
    const gains = added.predict(table);
    for (let step = 0; step < table.rows; step++) values[step] += gains[step];
    for (let step = 0; step < end; step++) remainder[step] -= gains[step];
    departures = aroundLevel(remainder, observed, span);
  }
  if (forest.sizes.length === 0) return null;
  return { values, startAt: (origin) => new Effects(inputs.continuedFrom(origin, window, table), forest) };
}
