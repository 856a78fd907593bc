// A complex number is one vector: its real part, then its imaginary part. `turns` holds the first half of a circle's
// `size` points, clockwise from 1. The first transform leaves its result in bit-reversed order and the second reads it
// so, which spares both the reordering.

const COMPLEX_BYTES: usize = 16;

/** `cosines` holds a turn's real part twice. `sines` holds its imaginary part, negated in the first lane. */
function turned(value: v128, cosines: v128, sines: v128): v128 {
  return f64x2.add(f64x2.mul(value, cosines), f64x2.mul(v128.shuffle<f64>(value, value, 1, 0), sines));
}

function sinesOf(turn: usize): v128 {
  return f64x2.mul(v128.load64_splat(turn, 8), f64x2(-1, 1));
}

function transformToReversed(values: usize, bytes: usize, turns: usize): void {
  const end = values + bytes;
  for (let half = bytes >> 1, turnStep = COMPLEX_BYTES; half >= COMPLEX_BYTES; half >>= 1, turnStep <<= 1) {
    for (let first = values; first < end; first += 2 * half) {
      for (let even = first, turn = turns; even < first + half; even += COMPLEX_BYTES, turn += turnStep) {
        const one = v128.load(even);
        const other = v128.load(even + half);
        const sines = inline.always(sinesOf(turn));
        v128.store(even, f64x2.add(one, other));
        v128.store(even + half, inline.always(turned(f64x2.sub(one, other), v128.load64_splat(turn), sines)));
      }
    }
  }
}

function transformFromReversed(values: usize, bytes: usize, turns: usize): void {
  const end = values + bytes;
  for (let half = COMPLEX_BYTES, turnStep = bytes >> 1; half < bytes; half <<= 1, turnStep >>= 1) {
    for (let first = values; first < end; first += 2 * half) {
      for (let even = first, turn = turns; even < first + half; even += COMPLEX_BYTES, turn += turnStep) {
        const one = v128.load(even);
        const sines = inline.always(sinesOf(turn));
        const other = inline.always(turned(v128.load(even + half), v128.load64_splat(turn), sines));
        v128.store(even, f64x2.add(one, other));
        v128.store(even + half, f64x2.sub(one, other));
      }
    }
  }
}

/** Replaces `size` complex values, a power of two, with `size` times their circular products at each lag. */
export function autocovariance(values: usize, size: usize, turns: usize): void {
  const bytes = size * COMPLEX_BYTES;
  transformToReversed(values, bytes, turns);
  for (let at = values; at < values + bytes; at += COMPLEX_BYTES) {
    const real = load<f64>(at);
    const imaginary = load<f64>(at, 8);
    v128.store(at, f64x2(real * real + imaginary * imaginary, 0));
  }
  // A real series' power spectrum is real and even, so its forward transform is its inverse but for a factor.
  transformFromReversed(values, bytes, turns);
}
