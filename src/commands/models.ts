import { SqlError, SqlState } from '../common/errors.js';
import type { ModelClass } from '../common/model-class.js';
import { lockName } from '../storage/locks.js';
import { type FoundModel, findModel, noSuchModel, type SchemaRights } from '../storage/models/catalog.js';
import { classOf } from '../storage/models/format.js';
import { peekHeader } from '../storage/models/peek.js';
import { notYours } from '../storage/models/writer.js';
import type { Name } from '../syntax/nodes.js';
import type { Client } from './client.js';
import { type Context, checkDatabase } from './context.js';

export function missingModel({ schema, name, offset }: Name): SqlError {
  return noSuchModel(schema === null ? name : `${schema}.${name}`, offset);
}

/** Looks up the model that a query needs first, so that this can share a round trip with reading the settings. */
export async function findEarly(name: Name | undefined, client: Client): Promise<Context['foundEarly']> {
  return new Map(name && [[name, await findModel(client, name.schema, name.name)]]);
}

async function lookUpModel(name: Name, context: Context): Promise<FoundModel | null> {
  checkDatabase(name.database, context, name.offset);
  const early = context.foundEarly.get(name);
  return context.foundEarly.delete(name) ? (early ?? null) : findModel(context.client, name.schema, name.name);
}

export async function requireModel(name: Name, context: Context): Promise<FoundModel> {
  const model = await lookUpModel(name, context);
  if (model === null) throw missingModel(name);
  return model;
}

/** A damaged model counts as either class, so that it can be dropped. */
export async function checkClass(model: FoundModel, wanted: ModelClass, verb: string, client: Client): Promise<void> {
  const header = await peekHeader(client, model);
  if (header === null || header === 'empty' || classOf(header) === wanted) return;
  throw new SqlError(
    SqlState.wrongObjectType,
    `model "${model.name}" is of the class ${classOf(header)}, not ${wanted}`,
    {
      hint: `Write ${verb} ${classOf(header)} in place of ${verb} ${wanted}.`,
    },
  );
}

/** The caller's own model, which no other transaction can now change; null if there is none. */
export async function lockOwnModel(
  name: Name,
  modelClass: ModelClass,
  verb: string,
  context: Context,
): Promise<FoundModel | null> {
  const { client } = context;
  const seen = await lookUpModel(name, context);
  if (seen === null) return null;
  if (!seen.mayManage) throw notYours(seen.name);
  await lockName(client, seen.sql);
  // Another transaction may have dropped or renamed it while we waited.
  const model = await findModel(client, seen.schema, seen.name);
  if (model) await checkClass(model, modelClass, verb, client);
  return model;
}

export function checkNotReadOnly(action: string, { settings }: Context): void {
  if (settings.isReadOnly)
    throw new SqlError(SqlState.readOnlySqlTransaction, `cannot ${action} in a read-only transaction`);
}

export function checkMayCreate(schema: SchemaRights, modelClass: ModelClass, { settings }: Context): void {
  if (schema.mayUse && schema.classes.includes(modelClass)) return;
  const privilege = schema.mayUse ? `CREATE SNOWFLAKE.ML.${modelClass}` : 'USAGE';
  throw new SqlError(SqlState.insufficientPrivilege, `permission denied to create a model in schema "${schema.name}"`, {
    hint: `The schema's owner can GRANT ${privilege} ON SCHEMA ${schema.name} TO ${settings.role}.`,
  });
}
