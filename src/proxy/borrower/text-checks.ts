/** Makes sure that Postgres reads the text of a message as we did. */
import { checkTextSettings } from '../../commands/context.js';
import { SqlError, SqlState } from '../../common/errors.js';
import type { Statement } from '../../syntax/nodes.js';
import { codecOf, hasCarriedBytes, isAsciiText, type TextSettings, UTF8 } from '../../wire/encoding.js';
import type { BorrowedClient } from './borrowed-client.js';

/**
 * Postgres converts a whole message before it runs any of it, comments too. A statement that is only a comment has
 * it do just that, with its own errors, and works in a failed transaction.
 */
export async function checkConversion(text: string, settings: TextSettings, client: BorrowedClient): Promise<void> {
  const needsNone = codecOf(settings) === UTF8 && settings.serverEncoding === 'UTF8' && !hasCarriedBytes(text);
  if (!needsNone && !isAsciiText(text)) await client.describe(`--${text.replace(/[\r\n]/g, ' ')}`, []);
}

function storedWords(statement: Statement): unknown[] {
  if (statement.kind === 'block') return statement.statements.flatMap(storedWords);
  if (statement.kind === 'createModel')
    return [statement.model.name, statement.comment, Object.entries(statement.tags)];
  if (statement.kind !== 'alterModel') return [];
  return ['name' in statement.change ? statement.change.name.name : statement.change.comment];
}

/** Bytes that we only carry may go on to Postgres, but not into a model, which clients of every encoding read. */
export function checkStoredWords(statements: readonly Statement[], { clientEncoding }: TextSettings): void {
  if (!hasCarriedBytes(statements.flatMap(storedWords).join())) return;
  const message = `a model's name, comment or tag has a character that pg-forecast cannot read in "${clientEncoding}"`;
  throw new SqlError(SqlState.untranslatableCharacter, message, { hint: 'Connect with client_encoding UTF8.' });
}

/**
 * Postgres reads a whole string under the settings that held when it came, but we send it a statement at a time.
 * SHOW takes no snapshot, so a SET TRANSACTION may still follow.
 */
export async function checkSettingsHold(sql: string, settings: TextSettings, client: BorrowedClient): Promise<void> {
  if (isAsciiText(sql) && !sql.includes('\\')) return;
  const [[[encoding]], [[conforming]]] = await Promise.all([
    client.query('SHOW client_encoding'),
    client.query('SHOW standard_conforming_strings'),
  ]);
  checkTextSettings(encoding as string, conforming as string, { ...settings, encoding: settings.clientEncoding });
}
