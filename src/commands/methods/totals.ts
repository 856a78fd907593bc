import { didYouMean } from '../../common/nearest.js';
import { forEachInSlices } from '../../common/slices.js';
import { DAY_SECONDS } from '../../engine/calendar/frequency.js';
import { PERIODS, type Per } from '../../engine/calendar/periods.js';
import { BLOCK } from '../../engine/predict/draws.js';
import type { OpenModel } from '../../storage/models/reader.js';
import type { Arguments, Value } from '../../syntax/nodes.js';
import type { Ask } from '../../workers/local/operations.js';
import { evaluateConfig, predictionConfig } from '../arguments/config.js';
import { badArgument, evaluate } from '../arguments/values.js';
import type { Context } from '../context.js';
import type { Table } from '../results/table.js';
import { answerTable, joinNumbers, type Shape } from './answer-table.js';
import { askSeries } from './ask.js';
import { GroupRows } from './group-rows.js';
import { groupSeries } from './groups.js';
import { extentOf, type HorizonRequest, readHorizon } from './request.js';
import { checkResultRows, seriesColumn } from './series.js';
import { LADDER_BYTES } from './simulate.js';

const UNITS: readonly string[] = ['step', ...Object.keys(PERIODS)];
const BYTES_PER_TOTAL = 8 * BLOCK;
/** A job holds its first group's totals, its latest group's and one series', and an earlier job's wait their turn. */
const SUMS_PER_THREAD = 4;
/** Drawing a step's paths takes about as long as this many rows of FORECAST. */
const WORK_PER_STEP = 4;

const TOTALS: Shape<'totals'> = {
  ts: ['times', 'time'],
  last_ts: ['lastTimes', 'time'],
  steps: ['steps', 'int4'],
  forecast: ['forecast', 'float8'],
  lower_bound: ['lower', 'float8'],
  upper_bound: ['upper', 'float8'],
};

/** NULL means the whole horizon, as for a dashboard's optional filter. */
async function evaluatePer(value: Value | undefined, context: Context): Promise<Per> {
  const text = value && (await evaluate(value, context)).text;
  if (value === undefined || typeof text !== 'string') return null;
  const unit = text.trim().toLowerCase();
  if (UNITS.includes(unit)) return unit as Per;
  throw badArgument(
    `PER cannot be '${text.slice(0, 60)}'${didYouMean(unit, UNITS)}`,
    value,
    `Write one of ${UNITS.map((name) => `'${name}'`).join(', ')}, or leave PER out for the whole horizon.`,
  );
}

/** About the most totals that one series has. */
async function mostTotals(model: OpenModel, request: HorizonRequest, per: Per, signal: AbortSignal): Promise<number> {
  let most = 1;
  if (per === null) return most;
  await forEachInSlices(request.series, signal, (series, place) => {
    const steps = request.stepsOf(place);
    const stepSeconds = per === 'step' || request.rows ? null : extentOf(model, series)?.grid.stepSeconds;
    const periods =
      per !== 'step' && stepSeconds ? (steps * stepSeconds) / DAY_SECONDS / PERIODS[per].fewestDays + 2 : steps;
    most = Math.max(most, Math.min(steps, Math.ceil(periods)));
  });
  return most;
}

function warnOfGaps(model: OpenModel, args: Arguments, { raggedCount }: GroupRows, { client }: Context): void {
  if (raggedCount > 0) {
    client.notify(
      'WARNING',
      'the series that were added up do not cover the same steps, so at some steps a total lacks some of them',
      "SHOW_SERIES() gives each one's last_ts. If no row means 0, train with 'align_series': true.",
    );
  }
  const { skippedCount } = model.header;
  if (skippedCount > 0 && !args.input && !args.seriesValue) {
    const message = `the totals lack ${skippedCount} series that training skipped`;
    client.notify('WARNING', message, 'SHOW_TRAINING_LOGS() gives each reason.');
  }
}

interface Plan {
  readonly request: HorizonRequest;
  readonly ask: Ask<'totals'>;
  readonly onError: 'abort' | 'skip';
  readonly rowsPerStep: number;
  readonly workPerStep: number;
  readonly workingBytesPerStep: number;
}

async function plan(model: OpenModel, args: Arguments, context: Context): Promise<Plan> {
  const config = await evaluateConfig(predictionConfig, args.config, context);
  const per = await evaluatePer(args.per, context);
  const request = await readHorizon(model, args, context);
  const isPerStepAlone = per === 'step' && !args.seriesLevel;
  if (!isPerStepAlone) {
    const held =
      (args.seriesLevel ? SUMS_PER_THREAD : 1) * Math.min(request.series.length, context.workers.predictor.threads);
    context.budget.charge(BYTES_PER_TOTAL * held * (await mostTotals(model, request, per, context.client.signal)));
  }
  return {
    request,
    ask: { horizon: request.horizon, per, level: config.prediction_interval },
    onError: config.on_error,
    rowsPerStep: Number(isPerStepAlone),
    workPerStep: WORK_PER_STEP,
    workingBytesPerStep: LADDER_BYTES,
  };
}

async function totalsOfGroups(model: OpenModel, args: Arguments, level: Value, context: Context): Promise<Table> {
  const planned = await plan(model, args, context);
  const { request, groupOf, keys } = await groupSeries(model, planned.request, level, context);
  checkResultRows(keys.length, context.limits);
  const rows = new GroupRows(keys.length, planned.ask.level, context);
  const ask = (places: readonly number[]): Ask<'groupTotals'> => ({
    ...planned.ask,
    groups: places.map((place) => groupOf[place]),
  });
  await askSeries(model, { ...planned, operation: 'groupTotals', request, ask }, context, async ({ runs }) => {
    for (const run of runs) await rows.add(run);
  });
  await rows.close();
  warnOfGaps(model, args, rows, context);

  const table = seriesColumn(
    model,
    keys.map((key) => ({ key })),
    rows.rowCounts,
  );
  for (const [name, [from, type]] of Object.entries(TOTALS)) {
    const numbers = await joinNumbers(
      rows.pieces.map((piece) => piece[from]),
      context.client.signal,
    );
    table.push({
      name,
      type: type === 'time' ? model.header.spec.timestampKind : (type as 'int4' | 'float8'),
      numbers,
    });
  }
  return table;
}

export function forecastTotals(model: OpenModel, args: Arguments, context: Context): Promise<Table> {
  if (args.seriesLevel && !context.describing) return totalsOfGroups(model, args, args.seriesLevel, context);
  return answerTable<'totals'>(model, TOTALS, context, async () => ({
    operation: 'totals',
    ...(await plan(model, args, context)),
  }));
}
