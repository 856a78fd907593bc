import type { SqlError } from '../common/errors.js';
import { type FoundModel, findModel, noSuchModel } from '../storage/models/catalog.js';
import type { MethodCall, Name, Statement } from '../syntax/nodes.js';
import { nodesOf } from './arguments/parameters.js';
import type { Client } from './client.js';
import { type Context, checkDatabase } from './context.js';

export function missingModel({ schema, name, offset }: Name): SqlError {
  return noSuchModel(schema === null ? name : `${schema}.${name}`, offset);
}

/** Looks up the model that a query needs first, so that this can share a round trip with reading the settings. */
export async function findEarly(statement: Statement, client: Client): Promise<Context['foundEarly']> {
  const isQuery = statement.kind === 'call' || statement.kind === 'postgres';
  const name = isQuery ? nodesOf<MethodCall>(statement, 'method')[0]?.model : undefined;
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
