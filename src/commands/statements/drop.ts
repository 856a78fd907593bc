import { SqlError, SqlState } from '../../common/errors.js';
import { describeView } from '../../storage/dependent-views.js';
import { dropTable, retireHeader } from '../../storage/models/writer.js';
import type { DropModel } from '../../syntax/nodes.js';
import type { Completion, Context } from '../context.js';
import { lockOwnModel, missingModel } from '../models.js';
import { savedRowsOf } from '../views/upkeep.js';
import { warnOfOutdatedFunctions } from './storage-warnings.js';

export async function dropModel(statement: DropModel, context: Context): Promise<Completion> {
  const { model: name, ifExists, cascade } = statement;
  const { client } = context;
  const model = await lockOwnModel(name, statement.modelClass, 'DROP', context);
  if (model === null) {
    if (!ifExists) throw missingModel(name);
    return { tag: 'SELECT 1', status: `Drop statement executed successfully (${name.display} already dropped).` };
  }
  await warnOfOutdatedFunctions(client, [model.schema]);
  const savedRows = await savedRowsOf(model, client);
  const views = [...new Set(savedRows.flatMap((saved) => saved.views.map(describeView)))];
  if (views.length > 0 && !cascade) {
    const message = `cannot drop model "${model.name}" because ${views.join(', ')} ${views.length === 1 ? 'depends' : 'depend'} on it`;
    throw new SqlError(SqlState.dependentObjectsStillExist, message, {
      hint: 'Use DROP ... CASCADE to drop the views too.',
    });
  }
  await retireHeader(client, model);
  for (const saved of savedRows) await dropTable(client, saved, cascade);
  await dropTable(client, model, cascade);
  return { tag: 'SELECT 1', status: `Instance ${name.display} successfully dropped.` };
}
