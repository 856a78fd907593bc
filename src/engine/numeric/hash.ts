const float = new Float64Array(1);
const words = new Uint32Array(float.buffer);

function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85eb_ca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2_ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

/** 32 bits that look random, and depend only on a 32-bit seed and a number. Stored models rely on the exact bits. */
export function hash(seed: number, value: number): number {
  // NaN and zero each have several bit patterns.
  float[0] = value || 0;
  return scramble(scramble(scramble(seed + 0x9e37_79b9) ^ words[0]) + words[1]);
}
