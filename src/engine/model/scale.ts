import type { ByteReader, ByteWriter } from '../numeric/bytes.js';

/** A Box-Cox transform of `value / unit + offset`. */
export interface Curve {
  /** From 0, the logarithm, to below 1. */
  readonly power: number;
  readonly unit: number;
  readonly offset: number;
  /** Above this transformed value the inverse is a straight line, so that no trend or interval grows exponentially. */
  readonly knee: number;
}

export function bend({ power, unit, offset }: Omit<Curve, 'knee'>, value: number): number {
  const ratio = value / unit + offset;
  if (power === 0) return Math.log(ratio);
  return ((power === 0.5 ? Math.sqrt(ratio) : ratio ** power) - 1) / power;
}

function unbend({ power, unit, offset, knee }: Curve, bent: number): number {
  const curved = Math.min(bent, knee);
  const base = Math.max(0, 1 + power * curved);
  const ratio = power === 0 ? Math.exp(curved) : base ** (1 / power);
  const straight = bent > knee ? ((bent - knee) * ratio) / base : 0;
  return unit * (ratio + straight - offset);
}

/** Brings an overflow back to the largest float8. */
export function finite(value: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value));
}

/** The way back from the members' scale to the target's. */
export class Scale {
  constructor(
    private readonly centre: number,
    readonly spread: number,
    private readonly curve: Curve | null,
    private readonly magnitude: number,
  ) {}

  static read(reader: ByteReader): Scale {
    const centre = reader.finite();
    const spread = reader.finite();
    const curve = reader.boolean()
      ? { power: reader.finite(), unit: reader.finite(), offset: reader.finite(), knee: reader.finite() }
      : null;
    reader.check(spread > 0 && (curve === null || (curve.power >= 0 && curve.unit > 0)), 'scale');
    return new Scale(centre, spread, curve, reader.finite());
  }

  restore(value: number): number {
    const bent = this.centre + this.spread * value;
    const restored = this.magnitude * (this.curve ? unbend(this.curve, bent) : bent);
    return finite(restored);
  }

  /** Near `value`, the change on the members' scale that multiplies the target by e. */
  perRatio(value: number): number {
    const nudge = 1e-4;
    const change = this.restore(value + nudge) - this.restore(value);
    return change > 0 ? finite((nudge * Math.abs(this.restore(value))) / change) : 0;
  }

  write(writer: ByteWriter): void {
    writer.float64(this.centre);
    writer.float64(this.spread);
    writer.boolean(this.curve !== null);
    if (this.curve) {
      const { power, unit, offset, knee } = this.curve;
      for (const value of [power, unit, offset, knee]) writer.float64(value);
    }
    writer.float64(this.magnitude);
  }
}
