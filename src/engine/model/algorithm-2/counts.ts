import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';

/** Above this mean a count is an amount like any other, and its terms would take too long to add up. */
export const MOST_COUNT_MEAN = 50;
const MOST_TERMS = 4000;
const MOST_DISPERSION = 100;

/** Small counts follow a negative binomial law, whose variance is `dispersion` times the mean. */
export class Counts {
  constructor(private readonly dispersion: number) {}

  static read(reader: ByteReader): Counts {
    const dispersion = reader.finite();
    reader.check(dispersion >= 1 && dispersion <= MOST_DISPERSION, 'interval');
    return new Counts(dispersion);
  }

  static of(dispersion: number): Counts | null {
    return dispersion <= MOST_DISPERSION ? new Counts(Math.max(1, dispersion)) : null;
  }

  write(writer: ByteWriter): void {
    writer.float64(this.dispersion);
  }

  /** Each count above 0 is spread over the unit around it, which keeps the mean and lets a level be met exactly. */
  quantile(mean: number, probability: number): number {
    const odds = Math.max(this.dispersion - 1, 1e-9);
    const size = mean / odds;
    let mass = Math.exp(-size * Math.log1p(odds));
    let below = mass;
    if (probability <= below) return 0;
    for (let count = 1; count < MOST_TERMS; count++) {
      mass *= ((size + count - 1) / count) * (odds / (1 + odds));
      if (below + mass >= probability) return count - 0.5 + (probability - below) / mass;
      below += mass;
      // What is left is below rounding.
      if (count > mean && mass < 1e-17) return count + 0.5;
    }
    return MOST_TERMS;
  }
}
