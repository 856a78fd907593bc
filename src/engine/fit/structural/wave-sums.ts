/** Quick sums of many waves. They agree with `sumOfWaves` to within rounding. */
import { WAVES, YEARLY_HARMONICS } from '../../model/algorithm-2/waves.js';
import { DAYS_IN_LEAP_YEAR } from '../../model/dates.js';
import { zeros } from '../../numeric/arrays.js';

/** Adds `count` columns at their sizes to `values`. Four at a time quarter the passes over those. */
export function addColumns(
  values: Float64Array,
  count: number,
  sizeOf: (column: number) => number | undefined,
  columnOf: (column: number) => Float64Array,
): Float64Array {
  const used: number[] = [];
  for (let column = 0; column < count; column++) if (sizeOf(column)) used.push(column);
  for (let first = 0; first < used.length; first += 4) {
    const four = [0, 1, 2, 3].map((place) => used[first + place]);
    addFour(
      values,
      four.map((column) => (column === undefined ? 0 : (sizeOf(column) ?? 0))),
      four.map((column) => columnOf(column ?? used[first])),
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
  for (const kindOfDay of [0, 1]) {
    for (const [parity, sums] of [cosines, sines].entries()) {
      const sizeOf = (harmonic: number): number => coefficients[2 * (kindOfDay * YEARLY_HARMONICS + harmonic) + parity];
      addColumns(sums, YEARLY_HARMONICS, sizeOf, (harmonic) => tables[2 * harmonic + parity]);
    }
    const first = kindOfDay * DAYS_IN_LEAP_YEAR;
    for (let day = 0; day <= half; day++) byPlace[first + day] = cosines[day] + sines[day];
    for (let day = 1; day < half; day++) byPlace[first + DAYS_IN_LEAP_YEAR - day] = cosines[day] - sines[day];
  }
  return byPlace;
}
