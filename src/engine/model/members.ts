import { zeros } from '../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../numeric/bytes.js';
import { readExtrapolation } from './extrapolation.js';
import type { Future, Predictor } from './predictor.js';
import { SurfacePredictor } from './surface/predictor.js';
import { TreesPredictor } from './trees/predictor.js';

/** How each member's predictor is read. A position is an id in stored models: append, and never reorder or remove. */
const READERS = {
  seasonal_naive: readExtrapolation,
  trees: TreesPredictor.read,
  last_value: readExtrapolation,
  theta: readExtrapolation,
  damped_trend: readExtrapolation,
  local_level: readExtrapolation,
  autoregression: readExtrapolation,
  intermittent: readExtrapolation,
  structural: readExtrapolation,
  plateau: readExtrapolation,
  pooled: readExtrapolation,
  random_walk: readExtrapolation,
  earlier_years: readExtrapolation,
  as_if_young: readExtrapolation,
  surface: SurfacePredictor.read,
} satisfies Record<string, (reader: ByteReader, featureCount: number) => Predictor>;

export type MemberName = keyof typeof READERS;
export const MEMBER_NAMES = Object.keys(READERS) as MemberName[];

export interface WeightedMember {
  readonly name: MemberName;
  readonly weight: number;
  readonly predictor: Predictor;
}

/** These store how far they are from the others together, whose weights sum to 1 without them. */
export const isCorrection = ({ name }: WeightedMember): boolean => name === 'earlier_years' || name === 'as_if_young';

export function readMembers(reader: ByteReader, featureCount: number): WeightedMember[] {
  const members = reader.list(() => {
    const name = reader.oneOf(MEMBER_NAMES);
    return { name, weight: reader.finite(), predictor: READERS[name](reader, featureCount) };
  });
  reader.check(members.length > 0 && new Set(members.map(({ name }) => name)).size === members.length, 'ensemble');
  return members;
}

export function writeMembers(writer: ByteWriter, members: readonly WeightedMember[]): void {
  writer.list(members, ({ name, weight, predictor }) => {
    writer.oneOf(MEMBER_NAMES, name);
    writer.float64(weight);
    predictor.write(writer);
  });
}

export function combineMembers(members: readonly WeightedMember[], future: Future): Float64Array {
  const combined = zeros(future.steps);
  for (const { weight, predictor } of members) {
    const forecast = predictor.predict(future);
    for (let step = 0; step < future.steps; step++) combined[step] += weight * forecast[step];
  }
  return combined;
}
