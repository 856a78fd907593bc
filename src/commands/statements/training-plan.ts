/** From CREATE's arguments to what must be read, and what the model will be. */
import { badInput } from '../../common/errors.js';
import { limitExceeded } from '../../common/limits.js';
import { OuterTimes } from '../../engine/rows/outer-times.js';
import { findPanel } from '../../engine/rows/panel.js';
import type { Aggregation, FeatureSpec, ModelSpec } from '../../engine/types.js';
import { findColumn, type InputColumn } from '../../storage/input/columns.js';
import {
  featureField,
  featureKind,
  labelField,
  numberField,
  timeField,
  timestampKindOf,
} from '../../storage/input/fields.js';
import type { InputPlan, InputSeries } from '../../storage/input/read.js';
import type { Arguments, Input, Value } from '../../syntax/nodes.js';
import { CATEGORY_AGGREGATIONS, settingsOf, type TrainingConfig } from '../arguments/config.js';
import { checkDistinct, evaluateColumn, evaluateInput, evaluateSeriesColumn } from '../arguments/values.js';
import type { Context } from '../context.js';
import { planCustomHolidays } from '../holidays/custom.js';
import { attachHolidays, type HolidayPlan } from '../holidays/index.js';
import { checkRegions, MOST_REGION_TEXTS } from '../holidays/regions.js';
import { evaluateLabel, withoutLabelled } from './labels.js';

export interface TrainingPlan {
  readonly input: InputPlan;
  /** As far as the arguments settle it; `completeSpec` adds what the rows do. */
  readonly spec: ModelSpec;
  readonly columns: readonly InputColumn[];
  readonly featureColumns: readonly InputColumn[];
  readonly holidays: HolidayPlan;
}

function featureSpecs(features: readonly InputColumn[], config: TrainingConfig): FeatureSpec[] {
  const chosen = new Map<InputColumn, Aggregation>();
  for (const [name, aggregation] of Object.entries(config.aggregation_column ?? {})) {
    chosen.set(findColumn(features, name, 'a feature, for aggregation_column'), aggregation);
  }
  return features.map((column) => {
    const { name } = column;
    findColumn(features, name, 'a feature');
    const kind = featureKind(column);
    const usual =
      kind === 'numeric' ? (config.aggregation_numeric ?? 'MEAN') : (config.aggregation_categorical ?? 'MODE');
    const aggregation = chosen.get(column) ?? usual;
    if (kind === 'categorical' && !CATEGORY_AGGREGATIONS.some((allowed) => allowed === aggregation)) {
      const hint = `Use one of ${CATEGORY_AGGREGATIONS.join(', ')}.`;
      throw badInput(`column "${name}" is categorical, so it has no ${aggregation}`, hint);
    }
    return { name, kind, aggregation };
  });
}

export async function planTraining(args: Arguments, config: TrainingConfig, context: Context): Promise<TrainingPlan> {
  const query = await evaluateInput(args.input as Input, context);
  const series = await evaluateSeriesColumn(args.seriesColumn, query, context);
  const time = await evaluateColumn(args.timestampColumn as Value, 'TIMESTAMP_COLNAME', query, context);
  const target = await evaluateColumn(args.targetColumn as Value, 'TARGET_COLNAME', query, context);
  const label = await evaluateLabel(args.labelColumn, query, context);
  checkDistinct([series, time, target, label]);
  const fields = { time: timeField(time), target: withoutLabelled(numberField(target), label) };

  const { holiday_region: regions, holiday_region_colname: regionName } = config;
  const region = regionName === undefined ? undefined : findColumn(query.columns, regionName, 'holiday_region_colname');
  const custom = args.customHolidays ? await planCustomHolidays(args.customHolidays, series !== null, context) : null;
  await checkRegions(regions, context.client.signal);

  const columns = query.columns.filter((column) => ![series, time, target, label, region].includes(column));
  if (columns.length > context.limits.features) {
    throw limitExceeded('features', context.limits.features, `the input has ${columns.length} feature columns`);
  }
  const specs = featureSpecs(columns, config);
  const features = columns.map((column, index) => featureField(column, specs[index].kind));
  return {
    input: { from: query.from, series, ...fields, features, label: region && labelField(region, MOST_REGION_TEXTS) },
    spec: {
      ...settingsOf(config),
      timestampKind: timestampKindOf(time),
      timeZone: context.settings.timeZone,
      features: specs,
      ...(label && { endsAtLastRow: true }),
      panel: null,
      holidays: null,
    },
    columns: query.columns,
    featureColumns: columns,
    holidays: { regions, regionColumn: region?.name ?? null, custom },
  };
}

async function panelOf(spec: ModelSpec, input: InputSeries, signal: AbortSignal): Promise<ModelSpec['panel']> {
  if (input.keys.length < 2) return null;
  const outer = new OuterTimes(spec.frequency);
  await input.rows.forEachRow(signal, (_series, time, target) => {
    if (Number.isFinite(time) && !Number.isNaN(target)) outer.add(time);
  });
  return findPanel(spec, outer);
}

/** Adds what only the rows can tell: the kind of times in a text column, the input's end and steps, and its holidays. */
export async function completeSpec(plan: TrainingPlan, input: InputSeries, context: Context): Promise<ModelSpec> {
  const spec = { ...plan.spec, timestampKind: input.textTimeKind ?? plan.spec.timestampKind };
  const panel = await panelOf(spec, input, context.client.signal);
  return { ...spec, panel, holidays: await attachHolidays(plan.holidays, input, context) };
}
