import { SqlError, SqlState } from '../../common/errors.js';
import { type FoundModel, findSchema } from '../../storage/models/catalog.js';
import { admitGrantees, takeStrayWrites } from '../../storage/models/exposure.js';
import {
  grantCreate,
  grantUse,
  revokeCreate,
  revokeUse,
  roleHasOnSchema,
  roleMayMake,
  roleMayUse,
} from '../../storage/models/grants.js';
import { notYours } from '../../storage/models/writer.js';
import { grantsOn, rolesOf } from '../../storage/table-grants.js';
import type { Name, Privilege } from '../../syntax/nodes.js';
import { type Completion, type Context, checkDatabase } from '../context.js';
import { checkClass, requireModel } from '../models.js';
import { listOf, warnOfOutdatedFunctions } from './storage-warnings.js';

async function warnWithoutUsage(roles: readonly string[], schema: string, { client }: Context): Promise<void> {
  for (const role of roles) {
    if (await roleHasOnSchema(client, role, schema, 'USAGE')) continue;
    const hint = `GRANT USAGE ON SCHEMA ${schema} TO ${role}`;
    client.notify('WARNING', `role "${role}" also needs USAGE on schema "${schema}"`, hint);
  }
}

async function changeCreate(
  { action, roles, modelClass }: Privilege,
  schemaName: string,
  context: Context,
): Promise<void> {
  const { client } = context;
  const schema = await findSchema(client, schemaName);
  if (!schema.isOwner) throw new SqlError(SqlState.insufficientPrivilege, `must be owner of schema "${schema.name}"`);
  if (action === 'grant') {
    await grantCreate(client, schema, modelClass, roles);
    return warnWithoutUsage(roles, schema.name, context);
  }
  await revokeCreate(client, schema, modelClass, roles);
  for (const role of roles) {
    const still = `role "${role}" can still create models in schema "${schema.name}"`;
    if (await roleHasOnSchema(client, role, schema.name, 'CREATE')) {
      const hint = `REVOKE CREATE ON SCHEMA ${schema.name} from it, and from PUBLIC and the roles that it belongs to.`;
      client.notify('WARNING', `${still}, through CREATE on the schema`, hint);
    } else if (await roleMayMake(client, role, schema.name, modelClass)) {
      client.notify('WARNING', `${still}, through a grant to PUBLIC or to a role that it belongs to`);
    }
  }
}

/** Row security that was enabled after the table was made lets nobody in, so a grant alone would give nothing. */
async function admitUnderRowSecurity(model: FoundModel, { client }: Context): Promise<void> {
  if (!model.isOwner || !(await admitGrantees(client, model.sql))) return;
  await takeStrayWrites(client, model.sql);
  const readers = rolesOf(await grantsOn(client, model.sql));
  if (readers.length === 0) return;
  const message = `row security no longer keeps ${listOf('role', readers)} from model "${model.name}"`;
  client.notify('WARNING', message, 'Its grants alone decide. REVOKE FORECAST ROLE ends one.');
}

async function changeUse({ action, roles, modelClass }: Privilege, name: Name, context: Context): Promise<void> {
  const { client } = context;
  const model = await requireModel(name, context);
  if (!model.mayManage) throw notYours(model.name);
  await checkClass(model, modelClass, action.toUpperCase(), client);
  await warnOfOutdatedFunctions(client, [model.schema]);
  if (action === 'grant') {
    await admitUnderRowSecurity(model, context);
    await grantUse(client, model, roles);
    return warnWithoutUsage(roles, model.schema, context);
  }
  await revokeUse(client, model, roles);
  for (const role of roles) {
    if (!(await roleMayUse(client, role, model))) continue;
    const hint = "It may hold a grant from another grantor or through another role, or own the model's table.";
    client.notify('WARNING', `role "${role}" can still use model "${model.name}"`, hint);
  }
}

export async function changePrivilege(statement: Privilege, context: Context): Promise<Completion> {
  const { on } = statement;
  if (on.kind === 'model') {
    await changeUse(statement, on.model, context);
  } else {
    checkDatabase(on.database, context);
    await changeCreate(statement, on.schema, context);
  }
  return { tag: statement.action.toUpperCase() };
}
