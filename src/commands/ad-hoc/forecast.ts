/** `TABLE(FORECAST(...))`: trains as CREATE does, forecasts, and stores nothing. */
import { badInput } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import { mapInSlices, sumInSlices } from '../../common/slices.js';
import type { Arguments } from '../../syntax/nodes.js';
import { LOCAL_WAREHOUSE } from '../../workers/types.js';
import { type AdHocConfig, adHocConfig, evaluateConfig } from '../arguments/config.js';
import { evaluateCount } from '../arguments/values.js';
import type { Context } from '../context.js';
import { answerTable, type Shape } from '../methods/answer-table.js';
import type { Question } from '../methods/ask.js';
import { extentOf, untilTime } from '../methods/request.js';
import { checkResultRows, isTrained } from '../methods/series.js';
import type { Column, Table } from '../results/table.js';
import { type Trained, trainOnPlan } from '../statements/train-model.js';
import { planTraining } from '../statements/training-plan.js';
import { describeKeyColumns, type KeyColumns, keyColumnsOf } from './key-columns.js';

const VALUES = {
  actual: ['actual', 'float8'],
  forecast: ['forecast', 'float8'],
  lower_bound: ['lower', 'float8'],
  upper_bound: ['upper', 'float8'],
} as const;
const SHAPE: Shape<'adHoc'> = { ts: ['times', 'time'], ...VALUES };

/** `rows` may lack any column, which is then NULL. */
function typedAs({ series, time }: KeyColumns, rows: Table): Table {
  const named = new Map(rows.map((column) => [column.name, column]));
  const numbersOf = (name: string): Float64Array => {
    const column = named.get(name);
    return column && 'numbers' in column ? column.numbers : new Float64Array(0);
  };
  const values: Column[] = [
    { name: 'ts', type: time, numbers: numbersOf('ts') },
    ...Object.keys(VALUES).map((name) => ({ name, type: 'float8' as const, numbers: numbersOf(name) })),
  ];
  if (series === null) return values;
  const keys = named.get('series');
  const given = keys && 'texts' in keys ? keys : { texts: [null], repeats: Uint32Array.of(numbersOf('ts').length) };
  return [{ ...given, name: 'series', type: series }, ...values];
}

async function questionOf(
  trained: Trained,
  { until }: Arguments,
  periods: number | null,
  config: AdHocConfig,
  context: Context,
): Promise<Question<'adHoc'>> {
  const { signal } = context.client;
  const { rows } = trained.input;
  const { include_history: includeHistory, prediction_interval: level } = config;
  const series = trained.series.filter(isTrained);
  const timed = until && (await untilTime(trained, series, until, context));
  const hasFeatures = trained.header.spec.features.length > 0;
  const steps = await mapInSlices(series, signal, (one, place) => {
    const history = includeHistory || hasFeatures ? (extentOf(trained, one)?.length ?? 0) : 0;
    const ahead = timed?.stepsOf(place) ?? periods ?? Math.max(1, rows.rowsOf(one.ordinal - 1) - history);
    return ahead + (includeHistory ? history : 0);
  });
  checkResultRows(await sumInSlices(steps, signal, (count) => count), context.limits);
  const rowsAt = (places: readonly number[], jobSignal: AbortSignal): ReturnType<typeof rows.batch> =>
    rows.batch(
      places.map((place) => series[place].ordinal - 1),
      jobSignal,
    );
  return {
    operation: 'adHoc',
    request: {
      series,
      failures: [],
      stepsOf: (place) => steps[place],
      rows: includeHistory || hasFeatures ? rowsAt : null,
    },
    ask: { horizon: timed?.horizon ?? (periods === null ? null : { periods }), level, includeHistory },
    onError: config.on_error,
    countsResultSteps: includeHistory,
  };
}

export async function adHocForecast(args: Arguments, context: Context): Promise<Table> {
  const { adHocRows } = context.limits;
  if (adHocRows === 0) throw limitExceeded('adHocRows', adHocRows, 'forecasts with no model are turned off');
  if (context.describing) return typedAs(await describeKeyColumns(args, context), []);

  const config = { ...(await evaluateConfig(adHocConfig, args.config, context)), evaluate: false };
  const periods = args.periods ? await evaluateCount(args.periods, 'FORECASTING_PERIODS', 1, context) : null;
  const plan = await planTraining(args, config, context);
  if (plan.spec.features.length === 0 && periods === null && !args.until) {
    throw badInput(
      'FORECAST needs FORECASTING_PERIODS or FORECASTING_UNTIL',
      'Add one, as in FORECASTING_PERIODS => 28.',
    );
  }
  const checkRowCount = (count: number): void => {
    if (count > adHocRows)
      throw limitExceeded('adHocRows', adHocRows, 'the input has too many rows to forecast with no model');
  };
  // On this machine, since a dashboard cannot wait in a warehouse's queue.
  const options = { onError: config.on_error, isAdHoc: true, warehouse: LOCAL_WAREHOUSE };
  const trained = await trainOnPlan({ ...plan, input: { ...plan.input, checkRowCount } }, options, context);
  const { spec, series } = trained.header;
  const columns = keyColumnsOf(args, plan, { series: series?.type ?? null, time: spec.timestampKind });
  const question = (): Promise<Question<'adHoc'>> => questionOf(trained, args, periods, config, context);
  return typedAs(columns, await answerTable<'adHoc'>(trained, SHAPE, context, question));
}
