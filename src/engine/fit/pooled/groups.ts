import { centredAverage } from '../../numeric/moving-average.js';
import { dot, mean, sum, tabulate } from '../../numeric/statistics.js';
import { interpolate } from '../history/gaps.js';
import { logarithmsOf, offsetFor } from './logarithms.js';

const FEWEST_TO_SPLIT = 4;
const POWER_ROUNDS = 8;
const YEAR_PARTS = 12;
const JUDGED_CYCLES = 30;

/** The mean of `values` in each of `parts` equal parts of a `period`, counted back from the end, over the latest cycles. */
export function profileOf(values: Float64Array, period: number, parts: number): number[] {
  const trend = centredAverage(values, Math.round(period));
  const means = new Array<number>(parts).fill(0);
  const counts = new Array<number>(parts).fill(0);
  for (let back = 0; back < Math.min(values.length, JUDGED_CYCLES * period); back++) {
    const part = Math.floor((((back + 0.5) % period) * parts) / period);
    const step = values.length - 1 - back;
    means[part] += (values[step] - trend[step] - means[part]) / ++counts[part];
  }
  return means;
}

/** The logarithms from which a series' shape is read, with no gaps. */
export const shapeValues = (ratios: Float64Array): Float64Array =>
  interpolate(logarithmsOf(ratios, Math.max(0.02, offsetFor(ratios))));

/** A series' seasonal shape, as a point among those of its siblings. All of them end at the same step. */
export function shapeOf(ratios: Float64Array, seasons: readonly number[], stepsPerYear: number): Float64Array {
  const values = shapeValues(ratios);
  const period = seasons.findLast((each) => each <= 400) ?? 1;
  const hasYear = stepsPerYear > 200 && stepsPerYear < 400;
  const profiles = [
    profileOf(values, period, period),
    ...(hasYear ? [profileOf(values, stepsPerYear, YEAR_PARTS)] : []),
  ];
  return Float64Array.from(profiles.flatMap((means) => means.map((each) => each / Math.sqrt(means.length))));
}

interface Split {
  readonly halves: readonly [number[], number[]];
  /** The fall in the sum of squares. */
  readonly gain: number;
}

/** The best cut across the direction in which some shapes differ most. */
function splitOf(group: readonly number[], shapes: readonly Float64Array[]): Split | null {
  if (group.length < FEWEST_TO_SPLIT) return null;
  const size = shapes[0].length;
  const centre = tabulate(size, (index) => mean(group.map((member) => shapes[member][index])));
  const offsets = group.map((member) => shapes[member].map((value, index) => value - centre[index]));
  let direction: Float64Array = offsets.reduce((far, each) => (dot(each, each) > dot(far, far) ? each : far));
  for (let round = 0; round < POWER_ROUNDS; round++) {
    const along = offsets.map((each) => dot(each, direction));
    const next = tabulate(size, (index) => sum(offsets.map((each, place) => each[index] * along[place])));
    const length = Math.sqrt(dot(next, next));
    if (!(length > 0)) return null;
    direction = next.map((value) => value / length);
  }
  const ranked = group
    .map((member, place) => ({ member, along: dot(offsets[place], direction) }))
    .sort((one, other) => one.along - other.along);
  let best = { count: 0, gain: 0 };
  for (let count = 2, total = ranked[0].along; count <= ranked.length - 2; count++) {
    total += ranked[count - 1].along;
    const gain = (total * total * ranked.length) / (count * (ranked.length - count));
    if (gain > best.gain) best = { count, gain };
  }
  const members = ranked.map(({ member }) => member);
  return best.gain > 0 ? { halves: [members.slice(0, best.count), members.slice(best.count)], gain: best.gain } : null;
}

/**
 * The places of like shapes, kind by kind, in at most `most` groups. Each kind is dealt into two, so that a series that
 * may not learn from its own group still finds one like it. A few series each stand alone.
 */
export function groupShapes(shapes: readonly Float64Array[], most: number): number[][][] {
  const all = [...shapes.keys()];
  const areFew = all.length <= Math.min(most, 2 * FEWEST_TO_SPLIT);
  const kinds = [{ members: all, split: splitOf(all, shapes) }];
  while (2 * (kinds.length + 1) <= most) {
    const gains = kinds.map(({ split }) => split?.gain ?? 0);
    const place = gains.indexOf(Math.max(...gains));
    const { split } = kinds[place];
    if (!split) break;
    kinds.splice(place, 1, ...split.halves.map((members) => ({ members, split: splitOf(members, shapes) })));
  }
  return kinds.map(({ members }) => {
    const count = areFew ? members.length : Math.min(2, members.length);
    return Array.from({ length: count }, (_, side) => members.filter((_, place) => place % count === side));
  });
}
