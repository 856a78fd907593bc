/** The training half of CREATE: from its arguments to a header and series, with nothing stored. */
import { randomUUID } from 'node:crypto';
import { sumInSlices } from '../../common/slices.js';
import { ALGORITHM_VERSION } from '../../engine/version.js';
import type { InputSeries } from '../../storage/input/read.js';
import { encodedSize, type ModelHeader, type StoredSeries } from '../../storage/models/format.js';
import type { CreateModel } from '../../syntax/nodes.js';
import { TypeOid } from '../../wire/codes.js';
import { evaluateConfig, trainingConfig } from '../arguments/config.js';
import { warnOfNumbersAsText } from '../categories.js';
import type { Context } from '../context.js';
import { readSeries } from '../input.js';
import { warnOfRowNumbers, warnOfTwinKeys } from '../input-doubts.js';
import { Progress } from './progress.js';
import { type Training, train } from './train.js';
import { completeSpec, planTraining, type TrainingPlan } from './training-plan.js';

export interface TrainedModel {
  readonly header: ModelHeader;
  readonly series: readonly StoredSeries[];
}

function categoriesOf({ spec, featureColumns }: TrainingPlan, input: InputSeries): ModelHeader['categories'] {
  return input.categories.map(({ textByCode, isComplete }, index) => {
    if (!isComplete || spec.features[index].kind === 'numeric') return null;
    const codes = [...textByCode.keys()].sort((a, b) => a - b);
    return { codes, isBoolean: featureColumns[index].typeOid === TypeOid.bool };
  });
}

/** What training decides of a header. */
export interface Trained {
  readonly header: Pick<ModelHeader, 'algorithmVersion' | 'spec' | 'categories' | 'series'>;
  readonly series: readonly StoredSeries[];
  readonly input: InputSeries;
}

interface TrainingOptions extends Pick<Training, 'onError' | 'isAdHoc'> {
  readonly warehouse: string;
}

/** All that CREATE shares with a forecast that has no model. */
export async function trainOnPlan(plan: TrainingPlan, options: TrainingOptions, context: Context): Promise<Trained> {
  const warehouse = context.workers.warehouse(options.warehouse);
  // Before reading, so that a warehouse with no workers fails at once.
  const capacity = await warehouse.capacity(context.client.signal);
  const progress = new Progress(context.client);
  try {
    const input = await readSeries(plan.input, context);
    const spec = await completeSpec(plan, input, context);
    const column = plan.input.series;
    // Before training, which twins often make fail.
    if (column) await warnOfTwinKeys(column, input, context.client);
    const training = { ...options, input, hasSeriesColumn: column !== null, spec };
    const series = await train({ ...training, warehouse, capacity, progress }, context);
    warnOfNumbersAsText(spec, input.categories, context.client);
    warnOfRowNumbers(spec, input, context.client);
    const header = {
      algorithmVersion: ALGORITHM_VERSION,
      spec,
      categories: categoriesOf(plan, input),
      series: column && input.keyType && { column: column.name, type: input.keyType },
    };
    return { header, series, input };
  } finally {
    progress.stop();
  }
}

export async function trainModel(statement: CreateModel, context: Context): Promise<TrainedModel> {
  const config = await evaluateConfig(trainingConfig, statement.arguments.config, context);
  const plan = await planTraining(statement.arguments, config, context);
  const options = { onError: config.on_error, isAdHoc: false, warehouse: context.state.warehouse };
  const { header: learned, series } = await trainOnPlan(plan, options, context);
  const header: ModelHeader = {
    id: randomUUID(),
    name: statement.model.name,
    createdOn: Date.now(),
    comment: statement.comment,
    tags: statement.tags,
    ...learned,
    seriesCount: series.length,
    skippedCount: await sumInSlices(series, context.client.signal, ({ outcome }) => Number('failure' in outcome)),
    sizeBytes: await sumInSlices(series, context.client.signal, encodedSize),
  };
  return { header, series };
}
