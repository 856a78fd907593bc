import type { ByteReader, ByteWriter } from '../numeric/bytes.js';
import type { FeatureImportance } from '../types.js';

const TYPES = ['user_provided', 'derived_from_timestamp', 'derived_from_endogenous'] as const;

export function readImportance(reader: ByteReader): FeatureImportance[] {
  return reader.list(() => ({ name: reader.string(), score: reader.finite(), type: reader.oneOf(TYPES) }));
}

export function writeImportance(writer: ByteWriter, importance: readonly FeatureImportance[]): void {
  writer.list(importance, ({ name, score, type }) => {
    writer.string(name);
    writer.float64(score);
    writer.oneOf(TYPES, type);
  });
}
