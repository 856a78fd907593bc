/** Lessons travel with training jobs, between threads and machines of one release. No model stores them. */
import { CalendarEffects } from '../../model/algorithm-2/calendar-effects.js';
import { Gate } from '../../model/algorithm-2/gate.js';
import { SHAPES } from '../../model/feature-terms.js';
import { MEMBER_NAMES } from '../../model/members.js';
import { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Habits, Lesson, Prototype } from './lesson.js';

function writePrototype(writer: ByteWriter, prototype: Prototype): void {
  writer.list(prototype.donors, (donor) => writer.uint(donor));
  writer.list(prototype.cycles, (cycle) => writer.array(cycle));
  prototype.calendar.write(writer);
  writer.float64(prototype.optimism);
  prototype.gate.write(writer);
  writer.list(prototype.holidays, (name) => writer.string(name));
  writer.array(prototype.past);
  writer.uint(prototype.stride);
  writer.array(prototype.surprises);
  writer.array(prototype.fromEarlierYears);
  writer.array(prototype.future);
}

function readPrototype(reader: ByteReader, featureCount: number): Prototype {
  return {
    donors: reader.list(() => reader.uint()),
    cycles: reader.list(() => reader.array(Float64Array)),
    calendar: CalendarEffects.read(reader),
    optimism: reader.finite(),
    gate: Gate.read(reader, featureCount),
    holidays: reader.list(() => reader.string()),
    past: reader.array(Float32Array),
    stride: reader.uint(),
    surprises: reader.array(Float32Array),
    fromEarlierYears: reader.array(Float32Array),
    future: reader.array(Float32Array),
  };
}

function writeHabits(writer: ByteWriter, { favour, errors, noise }: Habits): void {
  for (const name of MEMBER_NAMES) writer.float64(favour[name] ?? 1);
  writer.array(errors);
  writer.float64(noise.wander);
  writer.float64(noise.persistence);
}

function readHabits(reader: ByteReader): Habits {
  return {
    favour: Object.fromEntries(MEMBER_NAMES.map((name) => [name, reader.finite()])),
    errors: reader.array(Float64Array),
    noise: { wander: reader.finite(), persistence: reader.finite() },
  };
}

export function encodeLessons(lessons: readonly Lesson[]): Uint8Array {
  const writer = new ByteWriter();
  writer.list(lessons, ({ cohort, until, isWhole, age, prototypes, kin, common, effects, regression, habits }) => {
    writer.string(cohort);
    writer.float64(until);
    writer.boolean(isWhole);
    writer.float64(age);
    writer.list(prototypes, (prototype) => writePrototype(writer, prototype));
    writer.list(kin, ({ words, donors, say, growth, year }) => {
      for (const hashes of [words, donors]) writer.list(hashes, (hash) => writer.uint(hash));
      writer.float64(say);
      writer.float64(growth);
      writer.array(year);
    });
    writer.boolean(common !== null);
    if (common) writePrototype(writer, common);
    writer.list(effects, ({ feature, shape, at, effect, deviation }) => {
      writer.uint(feature);
      writer.oneOf(SHAPES, shape);
      for (const value of [at, effect, deviation]) writer.float64(value);
    });
    writer.boolean(regression !== null);
    if (regression) {
      writer.uint(regression.period);
      writer.array(regression.coefficients);
    }
    writeHabits(writer, habits);
  });
  return writer.finish();
}

export function decodeLessons(bytes: Uint8Array, featureCount: number): Lesson[] {
  const reader = new ByteReader(bytes);
  const lessons = reader.list(() => ({
    cohort: reader.string(),
    until: reader.finite(),
    isWhole: reader.boolean(),
    age: reader.finite(),
    prototypes: reader.list(() => readPrototype(reader, featureCount)),
    kin: reader.list(() => ({
      words: reader.list(() => reader.uint()),
      donors: reader.list(() => reader.uint()),
      say: reader.finite(),
      growth: reader.finite(),
      year: reader.array(Float32Array),
    })),
    common: reader.boolean() ? readPrototype(reader, featureCount) : null,
    effects: reader.list(() => ({
      feature: reader.uint(featureCount - 1),
      shape: reader.oneOf(SHAPES),
      at: reader.float64(),
      effect: reader.finite(),
      deviation: reader.finite(),
    })),
    regression: reader.boolean() ? { period: reader.uint(), coefficients: reader.array(Float32Array) } : null,
    habits: readHabits(reader),
  }));
  reader.expectEnd();
  return lessons;
}
