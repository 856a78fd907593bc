// Types only, because the command and the page's script, which are compiled apart, both use them.

export type TimeKind = 'date' | 'timestamp' | 'timestamptz';
export type ValueColumn = 'actual' | 'forecast' | 'lower_bound' | 'upper_bound';

export interface ChartSeries extends Record<ValueColumn, (number | null)[]> {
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
}
