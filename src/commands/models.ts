import type { SqlError } from '../common/errors.js';
import { type FoundModel, findModel, noSuchModel } from '../storage/models/catalog.js';
import type { Name } from '../syntax/nodes.js';
import { type Context, checkDatabase } from './context.js';

export function missingModel({ schema, name, offset }: Name): SqlError {
  return noSuchModel(schema === null ? name : `${schema}.${name}`, offset);
}

export function lookUpModel(name: Name, context: Context): Promise<FoundModel | null> {
  checkDatabase(name.database, context, name.offset);
  return findModel(context.client, name.schema, name.name);
}

export async function requireModel(name: Name, context: Context): Promise<FoundModel> {
  const model = await lookUpModel(name, context);
  if (model === null) throw missingModel(name);
  return model;
}
