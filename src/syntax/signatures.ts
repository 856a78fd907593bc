/** Every argument and every method of our SQL. The syntax tree takes its types from these tables. */

/** `type` is what a bind parameter is taken for: `key` is the series column's type, and `time` the timestamps'. */
export const ARGUMENTS = {
  input: { name: 'INPUT_DATA', type: 'table' },
  seriesColumn: { name: 'SERIES_COLNAME', type: 'text' },
  timestampColumn: { name: 'TIMESTAMP_COLNAME', type: 'text' },
  targetColumn: { name: 'TARGET_COLNAME', type: 'text' },
  labelColumn: { name: 'LABEL_COLNAME', type: 'text' },
  seriesValue: { name: 'SERIES_VALUE', type: 'key' },
  periods: { name: 'FORECASTING_PERIODS', type: 'int4' },
  until: { name: 'FORECASTING_UNTIL', type: 'time' },
  per: { name: 'PER', type: 'text' },
  seriesLevel: { name: 'SERIES_LEVEL', type: 'int4' },
  paths: { name: 'PATHS', type: 'int4' },
  customHolidays: { name: 'CUSTOM_HOLIDAYS', type: 'table' },
  config: { name: 'CONFIG_OBJECT', type: 'jsonb' },
} as const;

export type Slot = keyof typeof ARGUMENTS;
export type TableSlot = { [Each in Slot]: (typeof ARGUMENTS)[Each]['type'] extends 'table' ? Each : never }[Slot];

export interface Signature {
  /** In positional order. */
  readonly slots: readonly Slot[];
  /** Those that can be given only by name. */
  readonly named?: readonly Slot[];
  readonly required: readonly Slot[];
  /** An optional one that takes a spare positional value before the others do. */
  readonly usual?: Slot;
}

const NO_ARGUMENTS: Signature = { slots: [], required: [] };
const BY_PERIODS: Signature = { slots: ['seriesValue', 'periods', 'config'], required: ['periods'] };
const BY_TIME: Signature = { slots: ['seriesValue', 'until', 'config'], required: ['until'] };
const BY_FUTURE_ROWS: Signature = {
  slots: ['input', 'timestampColumn', 'seriesColumn', 'seriesValue', 'config'],
  required: ['input', 'timestampColumn'],
};
const WITH_TARGET: Signature = {
  slots: ['input', 'seriesColumn', 'timestampColumn', 'targetColumn', 'config'],
  required: ['input', 'timestampColumn', 'targetColumn'],
};

const TO_JUDGE: Signature = {
  slots: ['input', 'timestampColumn', 'targetColumn', 'seriesColumn', 'config'],
  required: ['input', 'timestampColumn', 'targetColumn'],
};

/** FORECAST's argument lists, with more. */
function horizon(...named: Slot[]): Signature[] {
  return [BY_PERIODS, BY_TIME, BY_FUTURE_ROWS].map((signature) => ({ ...signature, named }));
}

export const TRAINING: Signature = { ...WITH_TARGET, named: ['customHolidays'] };

export const CREATE_SIGNATURES = {
  FORECAST: TRAINING,
  ANOMALY_DETECTION: {
    ...TRAINING,
    slots: ['input', 'seriesColumn', 'timestampColumn', 'targetColumn', 'labelColumn', 'config'],
    usual: 'labelColumn',
  },
} as const satisfies Record<string, Signature>;

export const METHODS = {
  FORECAST: horizon(),
  FORECAST_TOTALS: horizon('per', 'seriesLevel'),
  SIMULATE: horizon('paths'),
  EXPLAIN_FORECAST: horizon(),
  DETECT_ANOMALIES: [TO_JUDGE],
  SHOW_BACKTEST: [NO_ARGUMENTS],
  SHOW_ANOMALIES: [NO_ARGUMENTS],
  EXPLAIN_FEATURE_IMPORTANCE: [NO_ARGUMENTS],
  SHOW_EVALUATION_METRICS: [NO_ARGUMENTS, WITH_TARGET],
  SHOW_TRAINING_LOGS: [NO_ARGUMENTS],
  SHOW_SERIES: [NO_ARGUMENTS],
  SHOW_DEFINITION: [NO_ARGUMENTS],
} as const satisfies Record<string, readonly Signature[]>;

export type MethodName = keyof typeof METHODS;
