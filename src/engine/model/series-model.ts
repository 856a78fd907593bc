import { isInRange } from '../calendar/civil.js';
import { Grid } from '../calendar/grid.js';
import { decodeCalendar, type SeriesCalendar } from '../calendar/holidays/book.js';
import { readLayout, writeLayout } from '../calendar/layout-bytes.js';
import { timeZoneOf } from '../calendar/time-zone.js';
import { type Evaluation, METRIC_COUNT } from '../evaluation/metrics.js';
import { ByteReader, ByteWriter } from '../numeric/bytes.js';
import { type Extent, MOST_SKIPPED_STEPS } from '../rows/future.js';
import type { ModelSpec } from '../types.js';
import { ALGORITHM_VERSION } from '../version.js';
import { readFirstForecaster } from './algorithm-1/forecaster.js';
import { StructuralForecaster } from './algorithm-2/forecaster.js';
import type { Forecaster } from './forecaster.js';
import type { Predictor } from './predictor.js';
import { type RunningTotal, readRunningTotal, writeRunningTotal } from './running-total.js';

/** How each algorithm version's forecaster is read, from version 1 on. Append, and never change an entry. */
const FORECASTER_READERS = [readFirstForecaster, StructuralForecaster.read];
const EVALUATION_KINDS = ['off', 'impossible', 'scored'] as const;
const SIDES = [-1, 0, 1] as const;

/** All that is stored for one series, in the order of its bytes, which begin with the algorithm version. */
export interface SeriesModel extends Extent {
  readonly rowCount: number;
  readonly filledCount: number;
  /** The last steps of `length`, which the forecaster did not see. */
  readonly unfinishedSteps: number;
  readonly zeroFloor: boolean;
  /** The side of 0 that the history kept to; 0 if neither, and for algorithm 1. */
  readonly side: -1 | 0 | 1;
  readonly calendar: SeriesCalendar;
  /** Set where the forecaster forecasts what each step adds to a total. */
  readonly runningTotal: RunningTotal | null;
  /** Null when `evaluate` was off. */
  readonly evaluation: Evaluation | null;
  /** For `decodeFindings`. Null for algorithm 1. */
  readonly findings: Uint8Array | null;
  readonly forecaster: Forecaster;
}

function writeExtent(writer: ByteWriter, { grid: { layout }, length, isNearest }: Extent): void {
  writeLayout(writer, layout);
  writer.uint(length);
  writer.boolean(isNearest);
}

function readExtent(reader: ByteReader, spec: ModelSpec, version: number): Extent {
  const layout = readLayout(reader, version > 1);
  const length = reader.uint();
  reader.check(length > (version > 1 ? 0 : 1), 'grid');
  const grid = new Grid(layout, timeZoneOf(spec));
  reader.check(isInRange(grid.timeAt(0)) && isInRange(grid.timeAt(length - 1)), 'time range');
  return { grid, length, isNearest: reader.boolean() };
}

function writeEvaluation(writer: ByteWriter, evaluation: Evaluation | null): void {
  if (evaluation === null) {
    writer.oneOf(EVALUATION_KINDS, 'off');
  } else if (typeof evaluation === 'string') {
    writer.oneOf(EVALUATION_KINDS, 'impossible');
    writer.string(evaluation);
  } else {
    writer.oneOf(EVALUATION_KINDS, 'scored');
    writer.array(evaluation.values);
    writer.array(evaluation.deviations);
    writer.uint(evaluation.zeroCount);
  }
}

function readEvaluation(reader: ByteReader): Evaluation | null {
  const kind = reader.oneOf(EVALUATION_KINDS);
  if (kind === 'off') return null;
  if (kind === 'impossible') return reader.string();
  const values = reader.array(Float64Array);
  const deviations = reader.array(Float64Array);
  reader.check(values.length === METRIC_COUNT && deviations.length === METRIC_COUNT, 'metrics');
  return { values, deviations, zeroCount: reader.uint() };
}

export function encodeSeriesModel(model: SeriesModel & { readonly forecaster: Pick<Predictor, 'write'> }): Uint8Array {
  const writer = new ByteWriter();
  writer.uint(ALGORITHM_VERSION);
  writeExtent(writer, model);
  writer.uint(model.rowCount);
  writer.uint(model.filledCount);
  writer.uint(model.unfinishedSteps);
  writer.boolean(model.zeroFloor);
  writer.oneOf(SIDES, model.side);
  writer.array(model.calendar.bytes);
  writeRunningTotal(writer, model.runningTotal);
  writeEvaluation(writer, model.evaluation);
  writer.array(model.findings ?? new Uint8Array(0));
  model.forecaster.write(writer);
  return writer.finish();
}

function readVersion(reader: ByteReader): number {
  const version = reader.uint(FORECASTER_READERS.length);
  reader.check(version > 0, 'algorithm version');
  return version;
}

/** Only the first few bytes are read. */
export function decodeExtent(spec: ModelSpec, bytes: Uint8Array): Extent {
  const reader = new ByteReader(bytes);
  return readExtent(reader, spec, readVersion(reader));
}

export function decodeSeriesModel(spec: ModelSpec, bytes: Uint8Array): SeriesModel {
  const reader = new ByteReader(bytes);
  const version = readVersion(reader);
  const { grid, length, isNearest } = readExtent(reader, spec, version);
  const model = {
    grid,
    length,
    isNearest,
    rowCount: reader.uint(),
    filledCount: reader.uint(length),
    unfinishedSteps: reader.uint(version > 1 ? Math.min(length - 1, MOST_SKIPPED_STEPS) : 1),
    zeroFloor: reader.boolean(),
    side: version > 1 ? reader.oneOf(SIDES) : 0,
    calendar: decodeCalendar(spec.holidays, version > 1 ? reader.array(Uint8Array) : new Uint8Array(0)),
    runningTotal: version > 1 ? readRunningTotal(reader) : null,
    evaluation: readEvaluation(reader),
    findings: version > 1 ? reader.array(Uint8Array) : null,
    forecaster: FORECASTER_READERS[version - 1](reader, spec.features.length),
  };
  reader.expectEnd();
  return model;
}
