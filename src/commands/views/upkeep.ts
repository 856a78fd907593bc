/** Keeps the rows that views read in step with their model. The caller holds the lock on the model's name. */
import { SqlError, SqlState } from '../../common/errors.js';
import { PostgresError } from '../../storage/connection.js';
import { type DependentView, describeView, viewsOver } from '../../storage/dependent-views.js';
import type { FoundModel } from '../../storage/models/catalog.js';
import { takeStrayWrites } from '../../storage/models/exposure.js';
import { fillSavedTable, hasColumns, type SavedTable, savedTablesOf } from '../../storage/models/saved-rows.js';
import { dropTable } from '../../storage/models/writer.js';
import type { MethodName } from '../../syntax/signatures.js';
import type { Client } from '../client.js';
import type { Context } from '../context.js';
import { withResult } from './result.js';
import { callOf } from './saved-call.js';

export interface SavedRows extends SavedTable {
  readonly views: readonly DependentView[];
}

/** Bad data or arguments, and what a model does not support. The rest, such as a cancel, are no fault of the view's. */
const UNFIT_CODES = /^(22|42|0A|55000)/;

export async function savedRowsOf(model: FoundModel, client: Client): Promise<SavedRows[]> {
  const own: SavedRows[] = [];
  for (const saved of await savedTablesOf(client, model)) {
    const views = await viewsOver(client, saved.oid);
    if (saved.hasModelsOwner) own.push({ ...saved, views });
    else if (views.length > 0) {
      const message = `${describeView(views[0])} no longer follows model "${model.name}": ${saved.sql} has another owner`;
      client.notify('WARNING', message, 'Create the view again, with CREATE OR REPLACE VIEW.');
    }
  }
  return own;
}

function cannotFeed(model: FoundModel, { views }: SavedRows, cause: string): SqlError {
  return new SqlError(
    SqlState.dependentObjectsStillExist,
    `the new model "${model.name}" cannot feed ${views.map(describeView).join(', ')}: ${cause}`,
    {
      hint: 'The old model stays. Drop the view or create it again with another call, or train under another name.',
    },
  );
}

async function rewrite(model: FoundModel, saved: SavedRows, context: Context, only?: MethodName): Promise<void> {
  const { client } = context;
  const call = callOf(saved.comment, model, context);
  if (only && call?.method !== only) return;
  if (call === null)
    throw cannotFeed(model, saved, `the comment on ${saved.sql}, which holds the call, was changed or lost`);
  if (!saved.isPlain) throw cannotFeed(model, saved, `${saved.sql} is no longer a plain table`);
  if (saved.isOwner) await takeStrayWrites(client, saved.sql);
  try {
    await withResult(call, context, async (result) => {
      if (!(await hasColumns(client, saved, result.columns))) {
        throw cannotFeed(model, saved, `${call.method} now has other columns or column types`);
      }
      await fillSavedTable(client, saved, result);
    });
  } catch (error) {
    if (!(error instanceof SqlError || error instanceof PostgresError)) throw error;
    if (UNFIT_CODES.test(error.code ?? '')) throw cannotFeed(model, saved, error.message);
    if (!(error instanceof SqlError) || error.code !== SqlState.programLimitExceeded) throw error;
    throw SqlError.from({ ...error.toFailure(), message: cannotFeed(model, saved, error.message).message });
  }
  for (const view of saved.views.filter(({ isMaterialized }) => isMaterialized)) {
    const message = `${describeView(view)} keeps its old rows until it is refreshed`;
    client.notify('NOTICE', message, `REFRESH MATERIALIZED VIEW ${view.sql}`);
  }
}

/** After a model is replaced. Rows that no view needs any more go. */
export async function refreshViews(model: FoundModel, context: Context): Promise<void> {
  for (const saved of await savedRowsOf(model, context.client)) {
    await (saved.views.length > 0 ? rewrite(model, saved, context) : dropTable(context.client, saved, false));
  }
}

/** After a change of name or comment, which only one method shows. */
export async function refreshDefinitions(model: FoundModel, context: Context): Promise<void> {
  for (const saved of await savedRowsOf(model, context.client)) {
    if (saved.views.length > 0) await rewrite(model, saved, context, 'SHOW_DEFINITION');
  }
}
