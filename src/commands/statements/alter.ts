import { SqlError, SqlState } from '../../common/errors.js';
import { lockName } from '../../storage/locks.js';
import { type FoundModel, findModel, findSchema, locationOf } from '../../storage/models/catalog.js';
import { checkReadable } from '../../storage/models/header.js';
import { savedNameUnder } from '../../storage/models/saved-rows.js';
import { amendHeader, renameTable, unlessTaken } from '../../storage/models/writer.js';
import type { AlterModel, Name } from '../../syntax/nodes.js';
import { type Completion, type Context, checkDatabase } from '../context.js';
import { checkMayCreate, checkNotReadOnly, lockOwnModel, missingModel } from '../models.js';
import { refreshDefinitions, savedRowsOf } from '../views/upkeep.js';
import { warnOfOutdatedFunctions } from './storage-warnings.js';

async function rename(statement: AlterModel, model: FoundModel, to: Name, context: Context): Promise<FoundModel> {
  const { client } = context;
  checkDatabase(to.database, context, to.offset);
  if (to.schema !== null && to.schema !== model.schema) {
    throw new SqlError(SqlState.featureNotSupported, 'a model cannot be moved to another schema', {
      hint: 'Train it there. SHOW_DEFINITION() gives the statement.',
      offset: to.offset,
    });
  }
  const schema = await findSchema(client, model.schema);
  checkMayCreate(schema, statement.modelClass, context);
  const target = locationOf(model.schema, to.name);
  await lockName(client, target.sql);
  if ((await findModel(client, target.schema, target.name)) !== null) {
    throw new SqlError(SqlState.duplicateObject, `model "${to.name}" already exists`, {
      hint: 'Drop or rename that one first, in the same transaction.',
    });
  }
  const directly = model.isOwner && schema.mayCreateTables;
  const savedRows = await savedRowsOf(model, client);
  await amendHeader(client, model, { name: to.name });
  await unlessTaken(to.name, renameTable(client, model, target.table, directly));
  for (const saved of savedRows) await renameTable(client, saved, savedNameUnder(target, saved), directly);
  return { ...model, ...target };
}

export async function alterModel(statement: AlterModel, context: Context): Promise<Completion> {
  const { change, model: name } = statement;
  checkNotReadOnly('alter a model', context);
  let model = await lockOwnModel(name, statement.modelClass, 'ALTER', context);
  if (model === null) {
    if (!statement.ifExists) throw missingModel(name);
    return { tag: 'SELECT 1', status: `Statement executed successfully (${name.display} does not exist).` };
  }
  await warnOfOutdatedFunctions(context.client, [model.schema]);
  checkReadable(model);
  if ('name' in change) model = await rename(statement, model, change.name, context);
  else await amendHeader(context.client, model, change);
  await refreshDefinitions(model, context);
  return { tag: 'SELECT 1', status: 'Statement executed successfully.' };
}
