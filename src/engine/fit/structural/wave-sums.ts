/** Quick sums of many waves. They agree with `sumOfWaves` to within rounding. */
import { WAVES, YEARLY_HARMONICS } from '../../model/algorithm-2/waves.js';
import { DAYS_IN_LEAP_YEAR } from '../../model/dates.js';
import { zeros } from '../../numeric/arrays.js';
import { tabulate } from '../../numeric/statistics.js';

/** Adds some columns at their `sizes` to `values`. Four at a time quarter the passes over those. */
export function addColumns(
  values: Float64Array,
  sizes: ArrayLike<number>,
  columnOf: (place: number) => Float64Array,
): Float64Array {
  for (let first = 0; first < sizes.length; first += 4) {
    const four = [0, 1, 2, 3].map((place) => sizes[first + place] ?? 0);
    if (four.every((size) => size === 0)) continue;
    addFour(
      values,
      four,
      four.map((size, place) => columnOf(size === 0 ? first : first + place)),
    );
  }
  return values;
}

function addFour(values: Float64Array, sizes: readonly number[], columns: readonly Float64Array[]): void {
  const [a, b, c, d] = sizes;
  const [ofA, ofB, ofC, ofD] = columns;
  for (let step = 0; step < values.length; step++)
    values[step] += a * ofA[step] + b * ofB[step] + (c * ofC[step] + d * ofD[step]);
}

/** The year's waves at each of their places, workdays and then weekends. One half of the year mirrors the other. */
export function yearByPlace(coefficients: Float32Array): Float64Array {
  const [{ tables }] = WAVES;
  const half = DAYS_IN_LEAP_YEAR / 2;
  const [cosines, sines] = [zeros(half + 1), zeros(half + 1)];
  const byPlace = zeros(2 * DAYS_IN_LEAP_YEAR);
  // Weekends have their own waves on top of every day's, so the sums run on.
  for (const kindOfDay of [0, 1]) {
    for (const [parity, sums] of [cosines, sines].entries()) {
      const sizes = tabulate(
        YEARLY_HARMONICS,
        (harmonic) => coefficients[2 * (kindOfDay * YEARLY_HARMONICS + harmonic) + parity] ?? 0,
      );
      addColumns(sums, sizes, (harmonic) => tables[2 * harmonic + parity]);
    }
    const first = kindOfDay * DAYS_IN_LEAP_YEAR;
    for (let day = 0; day <= half; day++) byPlace[first + day] = cosines[day] + sines[day];
    for (let day = 1; day < half; day++) byPlace[first + DAYS_IN_LEAP_YEAR - day] = cosines[day] - sines[day];
  }
  return byPlace;
}
