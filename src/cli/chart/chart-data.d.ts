// Types only, because the command and the page's script, which are compiled apart, both use them.

export type TimeKind = 'date' | 'timestamp' | 'timestamptz';
export type ValueColumn = 'actual' | 'forecast' | 'lower_bound' | 'upper_bound';
export type Values = (number | null)[];

export type Backtest = Record<ValueColumn | 'baseline', Values> & { readonly ts: number[] };

export interface Part {
  readonly name: string;
  /** At the times of `Parts.ts`. */
  readonly values: number[];
  /** Where it adds up several components, the names of those at work in each step. */
  readonly labels?: string[];
}

export interface Parts {
  readonly ts: number[];
  readonly parts: readonly Part[];
}

export interface Anomaly {
  readonly kind: string;
  readonly from: number;
  readonly to: number;
  readonly size: number | null;
}

/** What only a model can tell. Each is left out where the model has no answer. */
export interface Details {
  readonly backtest?: Backtest;
  readonly parts?: Parts;
  readonly anomalies?: readonly Anomaly[];
}

export interface ChartSeries extends Record<ValueColumn, Values>, Details {
  readonly name: string;
  /** Ascending seconds since 1970. A time without a zone is taken as UTC. */
  readonly ts: number[];
}

export interface ChartData {
  readonly timeKind: TimeKind;
  /** The IANA zone to show times in. */
  readonly timeZone: string;
  readonly hasSeriesColumn: boolean;
  readonly series: readonly ChartSeries[];
  /** For the chart of a model: what it lacks, and why. */
  readonly notes?: readonly string[];
}
