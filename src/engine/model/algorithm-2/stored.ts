import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { FeatureImportance } from '../../types.js';
import { Clock } from '../clock.js';
import { type Extrapolation, readExtrapolation } from '../extrapolation.js';
import { readImportance, writeImportance } from '../importance.js';
import { readMembers, type WeightedMember, writeMembers } from '../members.js';
import { Scale } from '../scale.js';
import { Spread } from '../spread.js';
import { Counts } from './counts.js';
import { Gate } from './gate.js';
import { HOLIDAY_INPUT_COUNT, Structure } from './structure.js';

/** What a series took from its siblings: the logarithm of a factor on all that it learned by itself. */
export interface Borrowed {
  readonly structure: Structure;
  /** Their growth and their seasons. */
  readonly course: Extrapolation;
  /** How much of the series their parts explain, times their share of the history that was seen. From 0 to 1. */
  readonly share: number;
}

/** All that algorithm 2 stores of a series' forecaster, in the order of its bytes. */
export interface Stored {
  readonly clock: Clock;
  readonly scale: Scale;
  /** The features that were often NULL and never near 0, as a discount from an outer join is: a 0 in one means NULL. */
  readonly zeroIsNull: readonly number[];
  /** For each feature, the value at which it is said to add nothing. */
  readonly baselines: Float64Array;
  readonly gate: Gate;
  readonly structure: Structure;
  /** They forecast what the structure leaves. The weights sum to 1, but for a correction's. */
  readonly members: readonly WeightedMember[];
  readonly spread: Spread;
  /** Takes the place of `spread` wherever the forecast is small. */
  readonly counts: Counts | null;
  /** From the typical value to the expected one, on the members' scale. */
  readonly uplift: number;
  readonly borrowed: Borrowed | null;
  /** The lengths in steps of the seasons that were found, shortest first. */
  readonly seasons: readonly number[];
  readonly importance: readonly FeatureImportance[];
}

const MOST_SEASONS = 8;

export function readStored(reader: ByteReader, featureCount: number): Stored {
  const clock = Clock.read(reader);
  const scale = Scale.read(reader);
  const zeroIsNull = reader.list(() => reader.uint(featureCount - 1));
  const baselines = reader.array(Float64Array);
  reader.check(baselines.length === featureCount, 'feature count');
  const gate = Gate.read(reader, featureCount);
  const structure = Structure.read(reader, featureCount);
  const members = readMembers(reader, featureCount + (structure.hasHolidayInputs ? HOLIDAY_INPUT_COUNT : 0));
  const spread = Spread.read(reader);
  const counts = reader.boolean() ? Counts.read(reader) : null;
  const uplift = reader.finite();
  const borrowed = reader.boolean()
    ? { structure: Structure.read(reader, featureCount), course: readExtrapolation(reader), share: reader.finite() }
    : null;
  reader.check(borrowed === null || (borrowed.share >= 0 && borrowed.share <= 1), 'ensemble');
  const seasons = reader.list(() => reader.finite());
  reader.check(seasons.length <= MOST_SEASONS && seasons.every((season) => season > 1), 'season');
  const importance = readImportance(reader);
  return {
    clock,
    scale,
    zeroIsNull,
    baselines,
    gate,
    structure,
    members,
    spread,
    counts,
    uplift,
    borrowed,
    seasons,
    importance,
  };
}

export function writeStored(writer: ByteWriter, stored: Stored): void {
  const { borrowed } = stored;
  stored.clock.write(writer);
  stored.scale.write(writer);
  writer.list(stored.zeroIsNull, (feature) => writer.uint(feature));
  writer.array(stored.baselines);
  stored.gate.write(writer);
  stored.structure.write(writer);
  writeMembers(writer, stored.members);
  stored.spread.write(writer);
  writer.boolean(stored.counts !== null);
  stored.counts?.write(writer);
  writer.float64(stored.uplift);
  writer.boolean(borrowed !== null);
  if (borrowed) {
    borrowed.structure.write(writer);
    borrowed.course.write(writer);
    writer.float64(borrowed.share);
  }
  writer.list(stored.seasons, (season) => writer.float64(season));
  writeImportance(writer, stored.importance);
}
