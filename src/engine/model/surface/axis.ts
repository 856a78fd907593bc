import { modulo, weekdayOf } from '../../calendar/civil.js';
import { DAY_SECONDS } from '../../calendar/frequency.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import { clamp, tabulate } from '../../numeric/statistics.js';
import { inputValues } from '../feature-terms.js';

const SATURDAY = 5;

const weekdayAt = (seconds: number): number => weekdayOf(Math.floor(seconds / DAY_SECONDS));
const angleAt = (seconds: number): number => (2 * Math.PI * modulo(seconds, DAY_SECONDS)) / DAY_SECONDS;

/** What is read from a step's wall-clock time. A position is an id in stored models: append only. */
const READINGS = {
  time: (seconds: number): number => seconds,
  weekday: weekdayAt,
  weekend: (seconds: number): number => Number(weekdayAt(seconds) >= SATURDAY),
  midnight: (seconds: number): number => Math.cos(angleAt(seconds)),
  morning: (seconds: number): number => Math.sin(angleAt(seconds)),
};

export type Reading = keyof typeof READINGS;
const READING_NAMES = Object.keys(READINGS) as Reading[];

/** A feature's place, with the rate of its moving average and that average so far, or a reading of the clock. */
export type Source = { readonly feature: number; readonly rate: number; readonly before: number } | Reading;

/** One respect in which steps are alike or not. */
export interface Axis {
  readonly source: Source;
  /** Two categories are `scale` apart. Two numbers are that times their difference, within the range that was seen. */
  readonly isCategory: boolean;
  readonly scale: number;
  /** Stands in for NULL. */
  readonly usual: number;
  readonly lowest: number;
  readonly highest: number;
}

export function sourceValues(source: Source, features: readonly Float64Array[], seconds: Float64Array): Float64Array {
  if (typeof source !== 'string') return inputValues(features[source.feature], source.rate, source.before);
  const read = READINGS[source];
  return tabulate(seconds.length, (step) => read(seconds[step]));
}

/** The same axis for later steps, after one at which its source had the value `before`. */
export const goingOn = (axis: Axis, before: number): Axis =>
  typeof axis.source === 'string' ? axis : { ...axis, source: { ...axis.source, before } };

/** Where some values of its source lie on an axis, in the precision that is stored. */
export function placesOn({ isCategory, scale, usual, lowest, highest }: Axis, values: Float64Array): Float64Array {
  return tabulate(values.length, (step) => {
    const value = Number.isNaN(values[step]) ? usual : values[step];
    return Math.fround(isCategory ? value : scale * (clamp(value, lowest, highest) - usual));
  });
}

export function readAxis(reader: ByteReader, featureCount: number): Axis {
  const source = reader.boolean()
    ? reader.oneOf(READING_NAMES)
    : { feature: reader.uint(featureCount - 1), rate: reader.finite(), before: reader.float64() };
  const isCategory = reader.boolean();
  return {
    source,
    isCategory,
    scale: reader.finite(),
    usual: reader.finite(),
    lowest: reader.finite(),
    highest: reader.finite(),
  };
}

export function writeAxis(writer: ByteWriter, { source, isCategory, scale, usual, lowest, highest }: Axis): void {
  writer.boolean(typeof source === 'string');
  if (typeof source === 'string') writer.oneOf(READING_NAMES, source);
  else {
    writer.uint(source.feature);
    writer.float64(source.rate);
    writer.float64(source.before);
  }
  writer.boolean(isCategory);
  for (const value of [scale, usual, lowest, highest]) writer.float64(value);
}
