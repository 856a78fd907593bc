/**
 * Which series the first pass reads. The choice goes by when a series began and by its key: by no value, and by nothing
 * that a row in an evaluation fold's test window could change, short of halving a sample that has grown too large.
 */
import { forEachInSlices } from '../../common/slices.js';
import type { LessonPart } from '../../engine/learn.js';
import type { ModelSpec } from '../../engine/types.js';
import type { InputSeries } from '../../storage/input/read.js';
import type { SeriesKey } from '../../storage/series-key.js';

const MOST_SERIES = 256;
/** So many of the oldest are all taken. From there the gaps widen, so that younger kinds of series are met too. */
const OLDEST_SERIES = 128;
const RANK_GROWTH = 1 + 1 / 24;
/** `fast` fits fewer prototypes, which need fewer series. */
const MOST_ROWS = { best: 600_000, fast: 240_000 };
const MOST_BYTES = 24 * 1024 * 1024;
/** Series are cut to their latest rows rather than that fewer than this are read. */
const FEWEST_SERIES = 8;
/** A series has stopped if it has been silent for this share of its history. */
const STOPPED_SHARE = 0.1;

export interface Sample {
  readonly series: readonly number[];
  /** Of each. */
  readonly mostRows: number;
  readonly bytes: number;
}

/** The times of each series' first and last known target. */
export interface Spans {
  readonly firsts: Float64Array;
  readonly lasts: Float64Array;
}

export async function spansOf({ keys, rows }: InputSeries, signal: AbortSignal): Promise<Spans> {
  const firsts = new Float64Array(keys.length).fill(Number.POSITIVE_INFINITY);
  const lasts = new Float64Array(keys.length).fill(Number.NEGATIVE_INFINITY);
  await rows.forEachRow(signal, (series, time, target) => {
    if (Number.isNaN(target)) return;
    if (time < firsts[series]) firsts[series] = time;
    if (time > lasts[series]) lasts[series] = time;
  });
  return { firsts, lasts };
}

function hashOf(key: SeriesKey): number {
  let hash = 0x811c9dc5;
  for (const byte of key ?? []) hash = Math.imul(hash ^ byte, 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}

/** How many series to take of those with each start, earliest first. A series that starts later displaces none. */
function quotasOf(starts: Float64Array): Map<number, number> {
  const sorted = starts.slice().sort();
  const quotas = new Map<number, number>();
  for (let taken = 0, rank = 0; taken < MOST_SERIES && rank < sorted.length; taken++) {
    quotas.set(sorted[rank], (quotas.get(sorted[rank]) ?? 0) + 1);
    rank = rank < OLDEST_SERIES ? rank + 1 : Math.round(rank * RANK_GROWTH);
  }
  return quotas;
}

interface Candidate {
  readonly series: number;
  readonly hash: number;
}

/** Oldest first. Among those that start together, the keys' hashes decide. */
async function candidatesOf(
  usable: readonly number[],
  starts: Float64Array,
  keys: readonly SeriesKey[],
  signal: AbortSignal,
): Promise<Candidate[]> {
  const groups = new Map([...quotasOf(starts)].map(([start, quota]) => [start, { quota, taken: [] as Candidate[] }]));
  await forEachInSlices(usable, signal, (series, place) => {
    const group = groups.get(starts[place]);
    if (!group) return;
    const { quota, taken } = group;
    const hash = hashOf(keys[series]);
    let at = taken.length;
    while (at > 0 && taken[at - 1].hash > hash) at--;
    if (at === quota) return;
    taken.splice(at, 0, { series, hash });
    if (taken.length > quota) taken.pop();
  });
  return [...groups.values()].flatMap(({ taken }) => taken);
}

export async function chooseSample(
  { input, spec, usable, spans }: { input: InputSeries; spec: ModelSpec; usable: readonly number[]; spans: Spans },
  part: LessonPart,
  signal: AbortSignal,
): Promise<Sample> {
  const starts = new Float64Array(usable.length);
  await forEachInSlices(usable, signal, (series, place) => {
    const [first, last] = [spans.firsts[series], spans.lasts[series]];
    // Those that have stopped come last, but a fold must not know which they are.
    const hasStopped = part === 'whole' && (spec.panel?.lastTime ?? last) - last > STOPPED_SHARE * (last - first);
    starts[place] = hasStopped ? Number.POSITIVE_INFINITY : first;
  });
  let chosen = await candidatesOf(usable, starts, input.keys, signal);

  const bytesPerRow = Float64Array.BYTES_PER_ELEMENT * (2 + spec.features.length);
  // Rows that are to be combined make fewer steps, and it is steps that take time.
  const room = Math.min(spec.combineRows ? Number.POSITIVE_INFINITY : MOST_ROWS[spec.method], MOST_BYTES / bytesPerRow);
  const mostRows = Math.floor(room / FEWEST_SERIES);
  const rowCount = (): number =>
    chosen.reduce((sum, { series }) => sum + Math.min(mostRows, input.rows.rowsOf(series)), 0);
  for (let most = MOST_SERIES / 2; rowCount() > room; most /= 2) chosen = chosen.slice(0, most);
  chosen.sort((one, other) => one.hash - other.hash || one.series - other.series);
  return { series: chosen.map(({ series }) => series), mostRows, bytes: rowCount() * bytesPerRow };
}
