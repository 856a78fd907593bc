import { copyOf } from '../../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';

/** Each season's shape is averaged over about this many cycles, once per entry. */
export const SHAPE_CYCLES = [2.5, 6, 20];
export const LEVEL_COUNT = 6;
/** Changes since the last cycle are averaged over the season's length to each of these powers. */
export const CHANGE_POWERS = [0, 0.5, 1];

/** Per phase of a season: the lag, then the shapes. */
export const PER_PHASE = 1 + SHAPE_CYCLES.length;
const MAX_SEASONS = 2;

export type InputKind = 'level' | 'change' | 'lag' | 'shape';

/** What each input of `Summary.readInputs` is. The first level is the last value alone. */
export function inputKinds(seasonCount: number): InputKind[] {
  const kinds = new Array<InputKind>(LEVEL_COUNT).fill('level');
  for (let change = 0; change < seasonCount * CHANGE_POWERS.length; change++) kinds.push('change');
  for (let item = 0; item < seasonCount * PER_PHASE; item++) kinds.push(item % PER_PHASE === 0 ? 'lag' : 'shape');
  return kinds;
}

/** Also the index in `Summary.means` of the first change of the season with that index. */
export function meanCount(seasonCount: number): number {
  return LEVEL_COUNT + seasonCount * CHANGE_POWERS.length;
}

/**
 * What is known of a series at an origin: rolling means over several spans, and per season the last cycle and the
 * usual shape. Any later step's inputs are read from it, so all steps are forecast at once and no error is fed back.
 */
export class Summary {
  constructor(
    /** The first step that is not yet known. */
    public origin: number,
    readonly seasons: readonly number[],
    /** The levels, which have the season taken out, then each season's changes. */
    readonly means: Float64Array,
    /** Per season, `PER_PHASE` values for each phase. */
    readonly cycles: readonly Float64Array[],
  ) {}

  static read(reader: ByteReader): Summary {
    const origin = reader.uint(2 ** 30);
    const means = reader.array(Float64Array);
    const cycles = reader.list(() => reader.array(Float64Array));
    const seasons = cycles.map((cycle) => cycle.length / PER_PHASE);
    const areWhole = seasons.every((season) => Number.isInteger(season) && season > 0);
    reader.check(areWhole && seasons.length <= MAX_SEASONS && means.length === meanCount(seasons.length), 'summary');
    reader.check(
      [means, ...cycles].every((values) => values.every(Number.isFinite)),
      'summary value',
    );
    return new Summary(origin, seasons, means, cycles);
  }

  write(writer: ByteWriter): void {
    writer.uint(this.origin);
    writer.array(this.means);
    writer.list(this.cycles, (cycle) => writer.array(cycle));
  }

  copy(): Summary {
    const cycles = this.cycles.map(copyOf);
    return new Summary(this.origin, this.seasons, copyOf(this.means), cycles);
  }

  get inputCount(): number {
    return this.means.length + PER_PHASE * this.seasons.length;
  }

  /** Writes the inputs for the step `ahead` steps on, where 1 is the step at the origin. */
  readInputs(ahead: number, inputs: Float64Array, offset: number): void {
    const { seasons, means, cycles } = this;
    const step = this.origin + ahead - 1;
    let at = offset;
    for (let mean = 0; mean < means.length; mean++) inputs[at++] = means[mean];
    for (let season = 0; season < seasons.length; season++) {
      const cycle = cycles[season];
      const first = (step % seasons[season]) * PER_PHASE;
      for (let item = 0; item < PER_PHASE; item++) inputs[at++] = cycle[first + item];
    }
  }
}
