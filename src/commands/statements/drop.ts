import { lockName } from '../../storage/locks.js';
import { findModel } from '../../storage/models/catalog.js';
import { dropTable, notYours } from '../../storage/models/writer.js';
import type { DropModel } from '../../syntax/nodes.js';
import type { Completion, Context } from '../context.js';
import { lookUpModel, missingModel } from '../models.js';
import { warnOfOutdatedFunctions } from './storage-warnings.js';

export async function dropModel({ model: name, ifExists }: DropModel, context: Context): Promise<Completion> {
  const { client } = context;
  const seen = await lookUpModel(name, context);
  if (seen !== null && !seen.mayManage) throw notYours(seen.name);
  if (seen !== null) await lockName(client, seen.sql);
  // Another transaction may have dropped it while we waited.
  const model = seen && (await findModel(client, seen.schema, seen.name));
  if (model === null) {
    if (!ifExists) throw missingModel(name);
    return { tag: 'SELECT 1', status: `Drop statement executed successfully (${name.display} already dropped).` };
  }
  await warnOfOutdatedFunctions(client, [model.schema]);
  await dropTable(client, model);
  return { tag: 'SELECT 1', status: `Instance ${name.display} successfully dropped.` };
}
