import type { ByteReader, ByteWriter } from '../numeric/bytes.js';

/** The interval levels whose widths are stored. */
export const LEVELS = [0.2, 0.5, 0.8, 0.9, 0.95, 0.99] as const;

/** Widths are close to linear in this, in the tails above all. */
const depthOf = (level: number): number => -Math.log1p(-level);

export interface SpreadParts {
  /** The typical error 1, 2, 4, 8... steps ahead. */
  readonly byHorizon: Float64Array;
  /** Past the last of those, errors grow as this power of the horizon. */
  readonly growth: number;
  /** A repeating factor on the typical error, starting with the first step. */
  readonly byPhase: Float64Array;
  /** For each of LEVELS, the distance to the bound in typical errors. Neither decreases. */
  readonly below: Float64Array;
  readonly above: Float64Array;
}

function widthAt(widths: Float64Array, level: number): number {
  const next = LEVELS.findIndex((stored) => stored >= level);
  const upper = next < 0 ? LEVELS.length - 1 : next;
  const fromDepth = upper > 0 ? depthOf(LEVELS[upper - 1]) : 0;
  const fromWidth = upper > 0 ? widths[upper - 1] : 0;
  const share = (depthOf(level) - fromDepth) / (depthOf(LEVELS[upper]) - fromDepth);
  return fromWidth + share * (widths[upper] - fromWidth);
}

/** How far the truth may lie from the forecast, on the members' scale. */
export class Spread {
  constructor(readonly parts: SpreadParts) {}

  static read(reader: ByteReader): Spread {
    const sizes = (): Float64Array => {
      const values = reader.array(Float64Array);
      reader.check(values.length > 0 && values.every((value) => value >= 0 && Number.isFinite(value)), 'interval');
      return values;
    };
    const parts = { byHorizon: sizes(), growth: reader.finite(), byPhase: sizes(), below: sizes(), above: sizes() };
    reader.check(parts.below.length === LEVELS.length && parts.above.length === LEVELS.length, 'interval');
    reader.check(parts.growth >= 0 && parts.growth <= 1, 'interval');
    return new Spread(parts);
  }

  /** The distances to the two bounds, in typical errors. */
  widths(level: number): { below: number; above: number } {
    return { below: widthAt(this.parts.below, level), above: widthAt(this.parts.above, level) };
  }

  /** `step` counts from 0. */
  typicalError(step: number): number {
    const { byHorizon, growth, byPhase } = this.parts;
    const horizon = step + 1;
    const knot = Math.min(31 - Math.clz32(horizon), byHorizon.length - 1);
    const beyond = horizon / (1 << knot);
    const error =
      knot === byHorizon.length - 1
        ? byHorizon[knot] * beyond ** growth
        : byHorizon[knot] + (beyond - 1) * (byHorizon[knot + 1] - byHorizon[knot]);
    return error * byPhase[step % byPhase.length];
  }

  write(writer: ByteWriter): void {
    const { byHorizon, growth, byPhase, below, above } = this.parts;
    writer.array(byHorizon);
    writer.float64(growth);
    for (const values of [byPhase, below, above]) writer.array(values);
  }
}
