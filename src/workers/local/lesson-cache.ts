/** Prototypes remember their paths, so a thread gives all of a statement's jobs the same decoded lessons. */
import { decodeLessons, type Lesson } from '../../engine/learn.js';

/** Both parts, for two statements that take turns. */
const MOST_KEPT = 4;

interface Kept {
  readonly bytes: Uint8Array;
  readonly featureCount: number;
  readonly lessons: readonly Lesson[];
}

/** The last used is first. */
let kept: readonly Kept[] = [];

export function lessonsOf(bytes: Uint8Array, featureCount: number): readonly Lesson[] {
  const found = kept.find((each) => each.featureCount === featureCount && Buffer.compare(each.bytes, bytes) === 0);
  const used = found ?? { bytes, featureCount, lessons: decodeLessons(bytes, featureCount) };
  kept = [used, ...kept.filter((each) => each !== used)].slice(0, MOST_KEPT);
  return used.lessons;
}
