import { SqlState } from '../common/errors.js';
import { rewriteCatalogForms } from './catalog-forms.js';
import type { Cursor } from './cursor.js';
import { applyEdits, type Edit, textEdit } from './edits.js';
import { leadingVerb } from './input.js';
import { PLANNED_VERBS } from './keywords.js';
import type { PostgresStatement, ReplaceTable } from './nodes.js';
import { rewriteFragment, rewriteStatement } from './rewrite.js';
import { generated } from './source.js';

const CREATE_MODIFIERS = new Set('or replace global local temp temporary unlogged transient recursive'.split(' '));

const STORED_OBJECTS = new Map([
  ['view', 'a view'],
  ['materialized', 'a materialized view'],
  ['rule', 'a rule'],
  ['function', 'a function'],
  ['procedure', 'a procedure'],
  ['policy', 'a policy'],
]);

/** Steps from CREATE to the kind of object, and returns the words between. */
export function readModifiers(cursor: Cursor): string[] {
  const modifiers: string[] = [];
  for (cursor.index++; CREATE_MODIFIERS.has(cursor.word); cursor.index++) modifiers.push(cursor.word);
  return modifiers;
}

function hasQuery(createTable: Cursor): boolean {
  return createTable.find('as') < createTable.end;
}

/** What would keep this statement's SQL to run later, when we are not there to fill its holes. */
function storedIn(statement: Cursor): string | null {
  if (statement.sees('prepare')) return 'a statement made by PREPARE';
  const cursor = statement.slice(statement.sees('explain') ? statement.find('create') : statement.index);
  if (!cursor.sees('create') && !cursor.sees('alter')) return null;
  const creates = cursor.sees('create');
  readModifiers(cursor);
  if (creates && cursor.sees('table') && hasQuery(cursor)) return null;
  return STORED_OBJECTS.get(cursor.word) ?? 'a definition';
}

/** Snowflake's TRANSIENT only shortens how long a table can be recovered. */
function transientEdits({ tokens, index }: Cursor): Edit[] {
  return tokens.are(index, 'create', 'transient', 'table') ? [textEdit(tokens, index + 1, index + 2, ' ')] : [];
}

/** Any statement that Postgres runs itself; `ours` says whether it had to be rewritten for that. */
export function readPostgresStatement(cursor: Cursor): { statement: PostgresStatement; ours: boolean } {
  const verb = leadingVerb(cursor);
  const holder = storedIn(cursor);
  const catalog = rewriteCatalogForms(cursor);
  // A statement about grants or schemas holds no expression.
  const { ours, edits } = catalog.edits.length > 0 ? { ours: true, ...catalog } : rewriteStatement(cursor, holder);
  const takesParameters = holder === null && (verb === 'create' || PLANNED_VERBS.has(verb));
  const transient = transientEdits(cursor);
  const sql = applyEdits(cursor, [...edits, ...transient]);
  const statement = { kind: 'postgres', sql, verb, takesParameters, databases: catalog.databases } as const;
  return { statement, ours: ours || transient.length > 0 };
}

export function rejectIfNotExists(afterOrReplace: Cursor): void {
  if (!afterOrReplace.sees('if', 'not', 'exists')) return;
  throw afterOrReplace.error(SqlState.syntaxError, 'OR REPLACE and IF NOT EXISTS cannot be used together', 'Keep one.');
}

export function readReplaceTable(cursor: Cursor): ReplaceTable | null {
  const { offset } = cursor;
  if (!cursor.sees('create', 'or', 'replace')) return null;
  const modifiers = readModifiers(cursor)
    .slice(2)
    .filter((word) => word !== 'transient');
  if (!cursor.accept('table')) return null;
  rejectIfNotExists(cursor);
  const table = cursor.name();
  if (cursor.done) throw cursor.expected('a list of columns, or AS and a query');
  const head = [generated(`${['create', ...modifiers, 'table'].join(' ').toUpperCase()} `, offset)];
  const copy = cursor.find('copy');
  const copyGrants = copy < cursor.find('as') && cursor.slice(copy).sees('copy', 'grants');
  const parts = copyGrants ? [cursor.slice(cursor.index, copy), cursor.slice(copy + 2)] : [cursor];
  const rest = parts.flatMap((part) => (part.done ? [] : [generated(' ', part.offset), ...rewriteFragment(part)]));
  const temporary = modifiers.includes('temp') || modifiers.includes('temporary');
  const fromQuery = hasQuery(cursor);
  cursor.index = cursor.end;
  return { kind: 'replaceTable', table, temporary, head, rest, fromQuery, copyGrants };
}
