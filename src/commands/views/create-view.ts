/** CREATE VIEW over methods: each call's rows are saved beside its model, and the view reads them. */
import { badInput, SqlError, SqlState } from '../../common/errors.js';
import { lockName } from '../../storage/locks.js';
import { type FoundModel, findSchema } from '../../storage/models/catalog.js';
import { classOf } from '../../storage/models/format.js';
import { checkReadable, readHeader } from '../../storage/models/header.js';
import {
  createSavedTable,
  fillSavedTable,
  hasColumns,
  type SavedTable,
  savedTablesOf,
  selectSavedSql,
} from '../../storage/models/saved-rows.js';
import { amendHeader, notYours } from '../../storage/models/writer.js';
import type { CreateView, MethodCall } from '../../syntax/nodes.js';
import { nodesOf } from '../arguments/parameters.js';
import type { Client } from '../client.js';
import type { Completion, Context } from '../context.js';
import { checkMayCreate, checkNotReadOnly, requireModel } from '../models.js';
import { renderStored } from '../render.js';
import { warnOfPublications } from '../statements/storage-warnings.js';
import { type Result, withResult } from './result.js';
import { callOf, commentOf } from './saved-call.js';

async function requireOwnModel({ model: name }: MethodCall, context: Context): Promise<FoundModel> {
  const model = await requireModel(name, context);
  if (model.mayManage) return model;
  throw new SqlError(SqlState.insufficientPrivilege, notYours(model.name).message, {
    detail: 'A view over a method saves its rows beside the model, which takes the right to replace it.',
    hint: "Ask the model's owner for the view, or save the rows yourself with CREATE TABLE AS.",
  });
}

/** Views of the same call share a table. */
async function tableFor(
  model: FoundModel,
  comment: string,
  { columns }: Result,
  client: Client,
): Promise<SavedTable | undefined> {
  for (const saved of await savedTablesOf(client, model)) {
    const isSame = saved.hasModelsOwner && saved.isPlain && saved.comment === comment;
    if (isSame && (await hasColumns(client, saved, columns))) return saved;
  }
  return undefined;
}

/** Gives the query that reads the rows. */
async function saveRows(given: MethodCall, context: Context): Promise<string> {
  const { client } = context;
  const model = await requireOwnModel(given, context);
  checkReadable(model);
  const header = await readHeader(client, model);
  const schema = await findSchema(client, model.schema);
  checkMayCreate(schema, classOf(header), context);
  // A retraining under REPEATABLE READ cannot see the new table. This makes it fail, rather than leave the view stale.
  await amendHeader(client, model, {});

  const comment = await commentOf(given, header.spec.timestampKind, context);
  const call = callOf(comment, model, context);
  if (call === null) throw badInput(`the arguments of ${given.method} are too long to save for a view`);
  return withResult(call, context, async (result) => {
    let saved = await tableFor(model, comment, result, client);
    if (saved === undefined) {
      const directly = model.isOwner && schema.mayCreateTables;
      const table = await createSavedTable(client, model, { columns: result.columns, comment }, directly);
      await warnOfPublications(client, model.schema, table);
      saved = await tableFor(model, comment, result, client);
    }
    if (saved === undefined) {
      throw new SqlError(SqlState.objectNotInPrerequisiteState, "this database changed the table for the view's rows", {
        hint: "Have its event triggers pass over tables whose names hold '!forecast'. Row security alone is fine.",
      });
    }
    await fillSavedTable(client, saved, result);
    return selectSavedSql(saved, result.columns);
  });
}

export async function createView({ sql }: CreateView, context: Context): Promise<Completion> {
  const { client } = context;
  checkNotReadOnly('create a view', context);
  const tables: string[] = [];
  for (const call of nodesOf<MethodCall>(sql, 'method')) tables.push((await requireOwnModel(call, context)).sql);
  for (const table of tables.sort()) await lockName(client, table);
  return {
    tag: await client.run(await renderStored(sql, context, (call) => saveRows(call as MethodCall, context)), []),
  };
}
