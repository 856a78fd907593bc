import { randomUUID } from 'node:crypto';
import { SqlError, SqlState } from '../../common/errors.js';
import { sumInSlices } from '../../common/slices.js';
import { ALGORITHM_VERSION } from '../../engine/version.js';
import type { InputSeries } from '../../storage/input/read.js';
import {
  findModel,
  findSchema,
  locationOf,
  type ModelLocation,
  type SchemaRights,
} from '../../storage/models/catalog.js';
import { damaged, encodedSize, type ModelHeader, type StoredSeries } from '../../storage/models/format.js';
import { alreadyExists, createTable, emptyTable, lockName, notYours, writeRows } from '../../storage/models/writer.js';
import type { CreateModel } from '../../syntax/nodes.js';
import { TypeOid } from '../../wire/codes.js';
import { evaluateConfig, trainingConfig } from '../arguments/config.js';
import { warnOfNumbersAsText } from '../categories.js';
import { type Completion, type Context, checkDatabase } from '../context.js';
import { readSeries } from '../input.js';
import { Progress } from './progress.js';
import { train } from './train.js';
import { planTraining, type TrainingPlan } from './training-plan.js';

interface TrainedModel {
  readonly header: ModelHeader;
  readonly series: readonly StoredSeries[];
}

function checkMayCreate(schema: SchemaRights, { settings }: Context): void {
  if (settings.isReadOnly) {
    throw new SqlError(SqlState.readOnlySqlTransaction, 'cannot create a model in a read-only transaction');
  }
  if (schema.mayUse && schema.mayCreateModels) return;
  const privilege = schema.mayUse ? 'CREATE SNOWFLAKE.ML.FORECAST' : 'USAGE';
  throw new SqlError(SqlState.insufficientPrivilege, `permission denied to create a model in schema "${schema.name}"`, {
    hint: `The schema's owner can GRANT ${privilege} ON SCHEMA ${schema.name} TO ${settings.role}.`,
  });
}

/** What to do about a model that has the name already. */
async function decide(
  statement: CreateModel,
  model: ModelLocation,
  context: Context,
): Promise<'create' | 'replace' | 'keep'> {
  const existing = await findModel(context.client, model.schema, model.name);
  if (existing === null) return 'create';
  if (statement.ifNotExists) return 'keep';
  if (!statement.orReplace) throw alreadyExists(model.name);
  if (!existing.mayManage) throw notYours(model.name);
  if (!existing.wellFormed) throw damaged(model.name, `${model.sql} is not a model's table, and must be dropped first`);
  return 'replace';
}

function categoriesOf({ spec, featureColumns }: TrainingPlan, input: InputSeries): ModelHeader['categories'] {
  return input.categories.map(({ textByCode, isComplete }, index) => {
    if (!isComplete || spec.features[index].kind === 'numeric') return null;
    const codes = [...textByCode.keys()].sort((a, b) => a - b);
    return { codes, isBoolean: featureColumns[index].typeOid === TypeOid.bool };
  });
}

async function trainModel(statement: CreateModel, context: Context): Promise<TrainedModel> {
  const config = await evaluateConfig(trainingConfig, statement.arguments.config, context);
  const plan = await planTraining(statement.arguments, config, context);
  const warehouse = context.workers.warehouse(context.state.warehouse);
  // Before reading, so that a warehouse with no workers fails at once.
  const capacity = await warehouse.capacity(context.client.signal);
  const progress = new Progress(context.client);
  try {
    const input = await readSeries(plan.input, context);
    const spec = { ...plan.spec, timestampKind: input.textTimeKind ?? plan.spec.timestampKind };
    const column = plan.input.series;
    const training = { input, hasSeriesColumn: column !== null, spec, onError: config.on_error };
    const series = await train({ ...training, warehouse, capacity, progress }, context);
    warnOfNumbersAsText(spec, input.categories, context.client);
    const header: ModelHeader = {
      id: randomUUID(),
      name: statement.model.name,
      createdOn: Date.now(),
      comment: statement.comment,
      tags: statement.tags,
      algorithmVersion: ALGORITHM_VERSION,
      spec,
      categories: categoriesOf(plan, input),
      series: column && { column: column.name, type: column.keyType },
      seriesCount: series.length,
      skippedCount: await sumInSlices(series, context.client.signal, ({ outcome }) => Number('failure' in outcome)),
      sizeBytes: await sumInSlices(series, context.client.signal, encodedSize),
    };
    return { header, series };
  } finally {
    progress.stop();
  }
}

/** Trains first and writes last, so that no lock is held on a model while it trains. */
export async function createModel(statement: CreateModel, context: Context): Promise<Completion> {
  const { client } = context;
  const { display, database, name, offset } = statement.model;
  const kept = { tag: 'SELECT 1', status: `${display} already exists, statement succeeded.` };
  checkDatabase(database, context, offset);
  const schema = await findSchema(client, statement.model.schema);
  checkMayCreate(schema, context);
  const model = locationOf(schema.name, name);
  if ((await decide(statement, model, context)) === 'keep') return kept;

  const { header, series } = await trainModel(statement, context);

  await lockName(client, model.sql);
  const action = await decide(statement, model, context);
  if (action === 'keep') return kept;
  if (action === 'create') await createTable(client, model, schema.mayCreateTables);
  else await emptyTable(client, model);
  await writeRows(client, model, header, series);
  return { tag: 'SELECT 1', status: `Instance ${display} successfully created.` };
}
