import type { ByteReader, ByteWriter } from '../../../format/bytes.js';

/** Each season's shape is averaged over about this many cycles, once per entry. */
const SHAPE_CYCLES = [2.5, 6, 20];
/** The shape that is taken out of the levels. */
const USUAL_SHAPE = 1;
const LEVEL_COUNT = 6;
/** The longest level spans this many cycles of the longest season, and at least `LEAST_LONG_SPAN` steps. */
const LONG_SPAN_CYCLES = 8;
const LEAST_LONG_SPAN = 24;
/** Changes since the last cycle are averaged over the season's length to each of these powers. */
const CHANGE_POWERS = [0, 0.5, 1];

/** Per phase of a season: the lag, then the shapes. */
const PER_PHASE = 1 + SHAPE_CYCLES.length;
const MAX_SEASONS = 2;

export type InputKind = 'level' | 'change' | 'lag' | 'shape';

/** What each input of `Summary.readInputs` is. The first level is the last value alone. */
export function inputKinds(seasonCount: number): InputKind[] {
  const kinds = new Array<InputKind>(LEVEL_COUNT).fill('level');
  for (let change = 0; change < seasonCount * CHANGE_POWERS.length; change++) kinds.push('change');
  for (let item = 0; item < seasonCount * PER_PHASE; item++) kinds.push(item % PER_PHASE === 0 ? 'lag' : 'shape');
  return kinds;
}

function meanCount(seasonCount: number): number {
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
    return new Summary(origin, seasons, means, cycles);
  }

  write(writer: ByteWriter): void {
    writer.uint(this.origin);
    writer.array(this.means);
    writer.list(this.cycles, (cycle) => writer.array(cycle));
  }

  copy(): Summary {
    const cycles = this.cycles.map((cycle) => cycle.slice());
    return new Summary(this.origin, this.seasons, this.means.slice(), cycles);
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

/** Moves a summary forward through a series. Its means are exponential, so each step costs the same small amount. */
export class Summariser {
  readonly summary: Summary;
  /** One per mean. */
  private readonly rates: number[] = [];
  /** Running totals of the values. */
  private readonly sums: Float64Array;

  constructor(
    private readonly values: Float64Array,
    seasons: readonly number[],
  ) {
    const cycles = seasons.map((season) => new Float64Array(season * PER_PHASE));
    this.summary = new Summary(0, seasons, new Float64Array(meanCount(seasons.length)), cycles);
    const longSpan = Math.max(LEAST_LONG_SPAN, LONG_SPAN_CYCLES * (seasons.at(-1) ?? 1));
    for (let level = 0; level < LEVEL_COUNT; level++) this.rates.push(longSpan ** (-level / (LEVEL_COUNT - 1)));
    for (const season of seasons) this.rates.push(...CHANGE_POWERS.map((power) => season ** -power));
    this.sums = new Float64Array(values.length + 1);
    for (let step = 0; step < values.length; step++) this.sums[step + 1] = this.sums[step] + values[step];
  }

  /** The origin must be at least the longest season. */
  advanceTo(origin: number): void {
    while (this.summary.origin < origin) this.takeIn(this.summary.origin++);
  }

  private takeIn(step: number): void {
    const { seasons, means } = this.summary;
    let seasonal = 0;
    for (let index = 0; index < seasons.length; index++) {
      const usual = this.updateSeason(index, step);
      if (index === 0 || step >= seasons[index]) seasonal = usual;
    }
    const startRate = 1 / (step + 1);
    for (let level = 0; level < LEVEL_COUNT; level++) {
      means[level] += Math.max(startRate, this.rates[level]) * (this.values[step] - seasonal - means[level]);
    }
  }

  /** Returns what the season usually added at this phase. In its first cycle, that is what it added now. */
  private updateSeason(index: number, step: number): number {
    const { seasons, means, cycles } = this.summary;
    const season = seasons[index];
    const cycle = cycles[index];
    const lag = (step % season) * PER_PHASE;
    const value = this.values[step];
    const meanEnd = Math.max(season, step + 1);
    const departure = value - (this.sums[meanEnd] - this.sums[meanEnd - season]) / season;
    const seen = Math.floor(step / season) + 1;
    const usual = seen > 1 ? cycle[lag + 1 + USUAL_SHAPE] : departure;

    const change = seen > 1 ? value - cycle[lag] : 0;
    for (let mean = meanCount(index); mean < meanCount(index + 1); mean++) {
      means[mean] += this.rates[mean] * (change - means[mean]);
    }
    cycle[lag] = value;
    for (let shape = 0; shape < SHAPE_CYCLES.length; shape++) {
      cycle[lag + 1 + shape] += (departure - cycle[lag + 1 + shape]) / Math.min(seen, SHAPE_CYCLES[shape]);
    }
    return usual;
  }
}
