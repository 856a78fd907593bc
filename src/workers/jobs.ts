/** What a job on several series is given, and what comes of it. */
import type { Failure } from '../common/errors.js';
import type { ModelSpec, Repair } from '../engine/types.js';

/** The rows of several series in flat columns. Series `i` has rows `offsets[i]` up to `offsets[i + 1]`. */
export interface RowBatch {
  readonly offsets: Uint32Array;
  readonly times: Float64Array;
  /** Empty for future rows. */
  readonly target: Float64Array;
  readonly features: readonly Float64Array[];
  /** Each series' `calendar`, in training with holidays. */
  readonly calendars?: readonly string[];
  /** Each series' `keyWords`, in training among siblings. */
  readonly keyWords?: readonly (readonly number[])[];
}

/** What came of one series. Remarks are data, because a thrown error loses its code between threads. */
export type Outcome<T> = { readonly value: T } | { readonly failure: Failure };

/** A question to some series of one model. */
export interface ModelJob<Ask> {
  readonly spec: ModelSpec;
  readonly algorithmVersion: number;
  readonly models: readonly Uint8Array[];
  /** Each series' future or later rows, where the question comes with input. */
  readonly rows: RowBatch | null;
  /** How far after its history such a row may lie. */
  readonly maxGridSteps: number;
  /** About how many result rows' worth of work it is. Small statements have threads of their own. */
  readonly size: number;
  readonly ask: Ask;
}

/** Every operation says which of its job's series failed, and what the client should know of the others. */
export interface Remarks {
  readonly failures: readonly { readonly series: number; readonly failure: Failure }[];
  readonly notes: readonly Repair[];
}

/** Row `i` holds `labels[codes[i]]`, since names repeat from row to row. */
export interface Labels {
  readonly labels: readonly (string | null)[];
  readonly codes: Uint32Array;
}

/** Result rows, end to end. Series `i` has rows `offsets[i]` up to `offsets[i + 1]`; one that failed has none. */
export interface AnswerRows<Name extends string = string> extends Remarks {
  readonly offsets: Uint32Array;
  /** None if every series failed. */
  readonly columns: { readonly [Column in Name]?: Float64Array | Labels };
}
