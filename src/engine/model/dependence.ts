import type { ByteReader, ByteWriter } from '../numeric/bytes.js';

/** The length of a signature. Two series' correlation is known to about one over its root. */
export const SIGNATURE_LENGTH = 64;

/**
 * How a series' errors hang together. The error `h` steps ahead is a lasting part, of variance `start + h * walk`, plus
 * a passing part of variance 1. Only their shares matter: the forecaster's own quantiles give each step its size.
 */
export interface Dependence {
  readonly start: number;
  readonly walk: number;
  /** The correlation of the passing part from one step to the next. */
  readonly fade: number;
  /**
   * The slow and the quick movements of past errors, hashed by their times. The cosine of two series' signatures is the
   * correlation of their errors, so no matrix of series by series is needed. All 0 where there were no errors.
   */
  readonly slow: Int8Array;
  readonly quick: Int8Array;
  /** For the randomness that the series shares with no other. */
  readonly seed: number;
}

export function writeDependence(writer: ByteWriter, { start, walk, fade, slow, quick, seed }: Dependence): void {
  for (const value of [start, walk, fade]) writer.float32(value);
  for (const signature of [slow, quick]) writer.array(new Uint8Array(signature));
  writer.uint(seed);
}

export function readDependence(reader: ByteReader): Dependence {
  const [start, walk, fade] = [reader.float32(), reader.float32(), reader.float32()];
  reader.check(start >= 0 && walk >= 0 && Number.isFinite(start + walk) && Math.abs(fade) < 1, 'dependence');
  const [slow, quick] = [new Int8Array(reader.array(Uint8Array)), new Int8Array(reader.array(Uint8Array))];
  reader.check(slow.length === SIGNATURE_LENGTH && quick.length === SIGNATURE_LENGTH, 'signature');
  return { start, walk, fade, slow, quick, seed: reader.uint(2 ** 32 - 1) };
}
