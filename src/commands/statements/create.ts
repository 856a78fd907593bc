import { SqlError, SqlState } from '../../common/errors.js';
import type { ModelClass } from '../../common/model-class.js';
import { lockName } from '../../storage/locks.js';
import {
  type FoundModel,
  findModel,
  findSchema,
  locationOf,
  type ModelLocation,
  type SchemaRights,
} from '../../storage/models/catalog.js';
import { reinstallHint } from '../../storage/models/definers.js';
import { takeStrayWrites } from '../../storage/models/exposure.js';
import { classOf, damaged } from '../../storage/models/format.js';
import { checkReadable } from '../../storage/models/header.js';
import { peekHeader } from '../../storage/models/peek.js';
import {
  alreadyExists,
  checkWritable,
  createTable,
  emptyTable,
  notYours,
  unlessTaken,
  writeRows,
} from '../../storage/models/writer.js';
import type { CreateModel } from '../../syntax/nodes.js';
import type { Client } from '../client.js';
import { type Completion, type Context, checkDatabase } from '../context.js';
import { writtenArguments } from '../methods/definition.js';
import { checkMayCreate, checkNotReadOnly } from '../models.js';
import { refreshViews } from '../views/upkeep.js';
import { listOf, warnOfOutdatedFunctions, warnOfPublications, warnOfSecuredInput } from './storage-warnings.js';
import { trainModel } from './train-model.js';

/** The table whose rows are to be replaced, if there is one and it is not to be kept. */
async function decide(
  statement: CreateModel,
  model: ModelLocation,
  client: Client,
): Promise<FoundModel | 'new' | 'keep'> {
  const existing = await findModel(client, model.schema, model.name);
  if (existing === null) return 'new';
  const header = await peekHeader(client, existing);
  if (header !== 'empty') {
    if (header && classOf(header) !== statement.modelClass) {
      throw new SqlError(
        SqlState.duplicateObject,
        `model "${model.name}" already exists, in the class ${classOf(header)}`,
        {
          hint: `Choose another name, or first DROP ${classOf(header)} ${model.name}.`,
        },
      );
    }
    if (statement.ifNotExists) return 'keep';
    if (!statement.orReplace) throw alreadyExists(model.name);
  }
  if (!existing.mayManage) throw notYours(model.name);
  if (!existing.wellFormed) throw damaged(model.name, `${model.sql} is not a model's table, and must be dropped first`);
  checkReadable(existing);
  await checkWritable(client, existing.sql);
  return existing;
}

/** An event trigger may have changed the new table. */
async function checkNewTable(model: ModelLocation, client: Client): Promise<FoundModel> {
  const table = await findModel(client, model.schema, model.name);
  if (table?.wellFormed && !table.isHidden) return table;
  const advice = table?.wellFormed
    ? {
        detail: "An event trigger enabled row security, which the schema's functions predate.",
        hint: reinstallHint(model.schema),
      }
    : {
        detail: 'An event trigger gave it a policy, a check or an index on an expression, or changed its columns.',
        hint: "Have the trigger pass over tables whose names hold '!forecast'. Row security alone is fine.",
      };
  const message = `model "${model.name}" could not be read from the table that this database made for it`;
  throw new SqlError(SqlState.objectNotInPrerequisiteState, message, advice);
}

async function makeTable(
  model: ModelLocation,
  modelClass: ModelClass,
  schema: SchemaRights,
  client: Client,
): Promise<FoundModel> {
  await unlessTaken(model.name, createTable(client, model, modelClass, schema.mayCreateTables));
  await warnOfPublications(client, model.schema, model.table);
  return checkNewTable(model, client);
}

async function clearTable(model: FoundModel, client: Client): Promise<void> {
  const writers = model.isOwner ? await takeStrayWrites(client, model.sql) : [];
  if (writers.length > 0)
    client.notify('NOTICE', `${listOf('role', writers)} can no longer write to model "${model.name}"`);
  await emptyTable(client, model.sql);
}

/** Trains first and writes last, so that no lock is held on a model while it trains. */
export async function createModel(statement: CreateModel, context: Context): Promise<Completion> {
  const { client } = context;
  const { modelClass } = statement;
  const { display, database, name, offset } = statement.model;
  const kept = { tag: 'SELECT 1', status: `${display} already exists, statement succeeded.` };
  checkDatabase(database, context, offset);
  const schema = await findSchema(client, statement.model.schema);
  checkNotReadOnly('create a model', context);
  checkMayCreate(schema, modelClass, context);
  await warnOfOutdatedFunctions(client, [schema.name]);
  const model = locationOf(schema.name, name);
  if ((await decide(statement, model, client)) === 'keep') return kept;

  const { header, series } = await trainModel(statement, context);
  const definition = { modelClass, arguments: await writtenArguments(statement, context) };

  await lockName(client, model.sql);
  const existing = await decide(statement, model, client);
  if (existing === 'keep') return kept;
  const table = existing === 'new' ? await makeTable(model, modelClass, schema, client) : existing;
  if (existing !== 'new') await clearTable(table, client);
  await unlessTaken(model.name, writeRows(client, model, { ...header, ...definition }, series));
  await refreshViews(table, context);
  await warnOfSecuredInput(client, model, modelClass);
  return { tag: 'SELECT 1', status: `Instance ${display} successfully created.` };
}
