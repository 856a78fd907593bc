import type { SqlError } from '../common/errors.js';
import { type FoundModel, findModel, noSuchModel } from '../storage/models/catalog.js';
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

export async function lookUpModel(name: Name, context: Context): Promise<FoundModel | null> {
  checkDatabase(name.database, context, name.offset);
  const early = context.foundEarly.get(name);
  return context.foundEarly.delete(name) ? (early ?? null) : findModel(context.client, name.schema, name.name);
}

export async function requireModel(name: Name, context: Context): Promise<FoundModel> {
  const model = await lookUpModel(name, context);
  if (model === null) throw missingModel(name);
  return model;
}
