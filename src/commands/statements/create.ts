import { SqlError, SqlState } from '../../common/errors.js';
import {
  findModel,
  findSchema,
  locationOf,
  type ModelLocation,
  type SchemaRights,
} from '../../storage/models/catalog.js';
import { damaged } from '../../storage/models/format.js';
import { alreadyExists, createTable, emptyTable, lockName, notYours, writeRows } from '../../storage/models/writer.js';
import type { CreateModel } from '../../syntax/nodes.js';
import { type Completion, type Context, checkDatabase } from '../context.js';
import { trainModel } from './train-model.js';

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
