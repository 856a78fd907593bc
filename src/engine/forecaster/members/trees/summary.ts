import type { ByteReader, ByteWriter } from '../../../format/bytes.js';

/** Each season's shape is averaged over about this many cycles, once per entry. */
const SHAPE_CYCLES = [2.5, 6, 20];
const LEVEL_COUNT = 6;
const SPAN_TOP = 8;
const SPAN_LEAST = 48;

/** Inputs per season: the lag, then the shapes. */
const PER_SEASON = 1 + SHAPE_CYCLES.length;

/**
 * What is known of a series at an origin: its level over several spans, and per season the last cycle and the usual
 * shape. Any later step's inputs are read from it, so all steps are forecast at once and no error is fed back.
 */
export class Summary {
  constructor(
    readonly seasons: readonly number[],
    /** Rolling means with the season taken out, from the last value alone to the longest span. */
    readonly levels: Float64Array,
    /** Per season, `PER_SEASON` values for each phase. */
    readonly cycles: readonly Float64Array[],
  ) {}

  static read(reader: ByteReader): Summary {
    const levels = reader.array(Float64Array);
    const cycles = reader.list(() => reader.array(Float64Array));
    const seasons = cycles.map((cycle) => cycle.length / PER_SEASON);
    const areWhole = seasons.every((season) => Number.isInteger(season) && season > 0);
    reader.check(levels.length === LEVEL_COUNT && seasons.length <= 2 && areWhole, 'series summary');
    return new Summary(seasons, levels, cycles);
  }

  write(writer: ByteWriter): void {
    writer.array(this.levels);
    writer.list(this.cycles, (cycle) => writer.array(cycle));
  }

  copy(): Summary {
    const cycles = this.cycles.map((cycle) => cycle.slice());
    return new Summary(this.seasons, this.levels.slice(), cycles);
  }

  get inputCount(): number {
    return LEVEL_COUNT + PER_SEASON * this.seasons.length;
  }

  /** Writes the inputs for the step at `index` of `phases`, which has one array per season. */
  readInputs(phases: readonly Int32Array[], index: number, inputs: Float64Array, offset: number): void {
    let at = offset;
    for (let level = 0; level < LEVEL_COUNT; level++) inputs[at++] = this.levels[level];
    for (let season = 0; season < phases.length; season++) {
      const cycle = this.cycles[season];
      const first = phases[season][index] * PER_SEASON;
      for (let item = 0; item < PER_SEASON; item++) inputs[at++] = cycle[first + item];
    }
  }
}

export type InputKind = 'level' | 'lag' | 'shape';

export function inputKinds(seasonCount: number): InputKind[] {
  const kinds = new Array<InputKind>(LEVEL_COUNT).fill('level');
  for (let season = 0; season < seasonCount; season++) kinds.push('lag', ...SHAPE_CYCLES.map((): InputKind => 'shape'));
  return kinds;
}

/** Moves a summary forward through a series. */
export class Summariser {
  readonly summary: Summary;
  /** The next step to take in. */
  origin = 0;
  private readonly levelRates: Float64Array;
  /** Running totals of the values. */
  private readonly sums: Float64Array;

  constructor(
    private readonly values: Float64Array,
    private readonly phases: readonly Int32Array[],
    seasons: readonly number[],
  ) {
    const cycles = seasons.map((season) => new Float64Array(season * PER_SEASON));
    this.summary = new Summary(seasons, new Float64Array(LEVEL_COUNT), cycles);
    const longestSpan = Math.max(SPAN_LEAST, SPAN_TOP * (seasons.at(-1) ?? 1));
    this.levelRates = new Float64Array(LEVEL_COUNT).map((_, level) => longestSpan ** (-level / (LEVEL_COUNT - 1)));
    this.sums = new Float64Array(values.length + 1);
    for (let step = 0; step < values.length; step++) this.sums[step + 1] = this.sums[step] + values[step];
  }

  /** The origin must be at least the longest season. */
  advanceTo(origin: number): void {
    for (; this.origin < origin; this.origin++) this.takeIn(this.origin);
  }

  private takeIn(step: number): void {
    const { seasons, levels, cycles } = this.summary;
    const value = this.values[step];
    let usual = 0;
    for (let index = 0; index < seasons.length; index++) {
      const season = seasons[index];
      const cycle = cycles[index];
      const first = this.phases[index][step] * PER_SEASON;
      const meanEnd = Math.max(season, step + 1);
      const departure = value - (this.sums[meanEnd] - this.sums[meanEnd - season]) / season;
      const seen = Math.floor(step / season) + 1;
      cycle[first] = value;
      if (seen > 1 || index === 0) usual = seen > 1 ? cycle[first + USUAL] : departure;
      for (let shape = 0; shape < SHAPE_CYCLES.length; shape++) {
        cycle[first + 1 + shape] += (departure - cycle[first + 1 + shape]) / Math.min(seen, SHAPE_CYCLES[shape]);
      }
    }
    const startRate = 1 / (step + 1);
    for (let level = 0; level < LEVEL_COUNT; level++) {
      levels[level] += Math.max(startRate, this.levelRates[level]) * (value - usual - levels[level]);
    }
  }
}
const USUAL = 2;
