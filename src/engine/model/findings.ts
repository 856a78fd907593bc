/** What training learned besides the forecaster. It is stored apart, so that a plain forecast need not read it. */
import { SqlError, SqlState } from '../../common/errors.js';
import { ByteReader, ByteWriter } from '../numeric/bytes.js';
import { readDecimals, writeDecimals } from '../numeric/decimals.js';
import type { Anomaly } from '../types.js';
import { type Dependence, readDependence, writeDependence } from './dependence.js';
import type { Band } from './forecaster.js';

const ANOMALY_KINDS = ['spike', 'shock', 'shift'] as const;

/** One fold's test window. */
export interface TestedFold extends Band {
  /** From 1, for the earliest. */
  readonly fold: number;
  readonly firstStep: number;
  /** NaN at steps that were not scored. */
  readonly actual: Float64Array;
  /** The seasonal naive forecast's first cycle, which repeats. */
  readonly baseline: Float64Array;
}

export interface Findings {
  readonly dependence: Dependence;
  readonly anomalies: readonly Anomaly[];
  readonly backtest: readonly TestedFold[];
}

export function encodeFindings({ dependence, anomalies, backtest }: Findings): Uint8Array {
  const writer = new ByteWriter();
  writeDependence(writer, dependence);
  writer.list(anomalies, ({ kind, first, last, size }) => {
    writer.oneOf(ANOMALY_KINDS, kind);
    writer.uint(first);
    writer.uint(last - first);
    writer.float64(size);
  });
  writer.list(backtest, ({ fold, firstStep, actual, forecast, lower, upper, baseline }) => {
    writer.uint(fold);
    writer.uint(firstStep);
    for (const column of [actual, forecast, lower, upper, baseline]) writeDecimals(writer, column);
  });
  return writer.finish();
}

function readAnomaly(reader: ByteReader, length: number): Anomaly {
  const kind = reader.oneOf(ANOMALY_KINDS);
  const first = reader.uint(length - 1);
  return { kind, first, last: first + reader.uint(length - 1 - first), size: reader.float64() };
}

function readFold(reader: ByteReader, length: number): TestedFold {
  const fold = reader.uint(2 ** 31 - 1);
  const firstStep = reader.uint(length - 1);
  const [actual, forecast, lower, upper, baseline] = Array.from({ length: 5 }, () => readDecimals(reader));
  const isWhole = [forecast, lower, upper].every((column) => column.length === actual.length);
  reader.check(isWhole && baseline.length > 0 && firstStep + actual.length <= length, 'backtest');
  return { fold, firstStep, actual, forecast, lower, upper, baseline };
}

export function trainedBefore(what: string): SqlError {
  return new SqlError(SqlState.featureNotSupported, `the model was trained by a release that stored no ${what}`, {
    hint: 'Train it again with CREATE OR REPLACE.',
  });
}

/** `wanted` names what the caller needs, for the error about a model of algorithm 1, which has no findings. */
export function decodeFindings(
  { findings, length }: { readonly findings: Uint8Array | null; readonly length: number },
  wanted: string,
): Findings {
  if (findings === null) throw trainedBefore(wanted);
  const reader = new ByteReader(findings);
  const dependence = readDependence(reader);
  const anomalies = reader.list(() => readAnomaly(reader, length));
  const backtest = reader.list(() => readFold(reader, length));
  reader.expectEnd();
  return { dependence, anomalies, backtest };
}
