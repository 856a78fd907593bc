/** An in-place radix-2 Fourier transform. The length is a power of two. */
function fourier(real: Float64Array, imaginary: Float64Array): void {
  const size = real.length;
  for (let index = 1, mirror = 0; index < size; index++) {
    let bit = size >> 1;
    for (; mirror & bit; bit >>= 1) mirror ^= bit;
    mirror ^= bit;
    if (index < mirror) {
      swap(real, index, mirror);
      swap(imaginary, index, mirror);
    }
  }
  for (let half = 1; half < size; half *= 2) {
    const turnCos = Math.cos(Math.PI / half);
    const turnSin = -Math.sin(Math.PI / half);
    let cos = 1;
    let sin = 0;
    for (let offset = 0; offset < half; offset++) {
      for (let even = offset; even < size; even += 2 * half) {
        const odd = even + half;
        const turnedReal = real[odd] * cos - imaginary[odd] * sin;
        const turnedImaginary = real[odd] * sin + imaginary[odd] * cos;
        real[odd] = real[even] - turnedReal;
        imaginary[odd] = imaginary[even] - turnedImaginary;
        real[even] += turnedReal;
        imaginary[even] += turnedImaginary;
      }
      const nextCos = cos * turnCos - sin * turnSin;
      sin = cos * turnSin + sin * turnCos;
      cos = nextCos;
    }
  }
}

function swap(values: Float64Array, one: number, other: number): void {
  const kept = values[one];
  values[one] = values[other];
  values[other] = kept;
}

/** The correlation about 0 of `values` with itself at lags 0 to `mostLag`. */
export function autocorrelation(values: Float64Array, mostLag: number): Float64Array {
  const size = 2 ** Math.ceil(Math.log2(values.length + mostLag + 1));
  const real = new Float64Array(size);
  const imaginary = new Float64Array(size);
  real.set(values);
  fourier(real, imaginary);
  for (let index = 0; index < size; index++) real[index] = real[index] ** 2 + imaginary[index] ** 2;
  // The power spectrum is real and even, so its forward transform is its inverse but for a factor.
  fourier(real, imaginary.fill(0));
  const squares = real[0];
  return real.slice(0, mostLag + 1).map((product) => (squares > 0 ? product / squares : 0));
}
