import { SqlError, SqlState } from '../../common/errors.js';
import { nearName } from '../../common/nearest.js';
import { builtIn, type SqlText } from '../../common/sql-text.js';
import type { Connection } from '../connection.js';
import type { KeyType } from '../series-key.js';
import { looseSpelling } from './text-values.js';

export interface InputColumn {
  readonly name: string;
  /** What our own SQL calls it, since the user's names may repeat. */
  readonly alias: string;
  /** For a domain, that of its base type. */
  readonly typeOid: number;
  /** As Postgres prints it. */
  readonly typeName: string;
  /** `pg_type.typcategory`: S for strings, E for enums. */
  readonly category: string;
  readonly isCollatable: boolean;
  readonly keyType: KeyType;
}

export interface InputQuery {
  readonly columns: readonly InputColumn[];
  /** A FROM item whose columns go by their aliases. */
  readonly from: SqlText;
}

export function asSubquery(query: SqlText): SqlText {
  return ['(', query, '\n) AS input'];
}

export async function describeInput(connection: Connection, query: SqlText): Promise<InputQuery> {
  const described = (await connection.describe(['SELECT * FROM ', asSubquery(query)], [])).columns;
  const types = await connection.query(
    builtIn`SELECT format_type(t.oid, c.modifier), t.typcategory, n.nspname, t.typname, t.typcollation
       FROM ROWS FROM (unnest($1::oid[]), unnest($2::int4[])) WITH ORDINALITY AS c (type, modifier, place)
       JOIN pg_type t ON t.oid = c.type
       JOIN pg_namespace n ON n.oid = t.typnamespace
      ORDER BY c.place`,
    [`{${described.map((column) => column.typeOid)}}`, `{${described.map((column) => column.typeModifier)}}`],
  );
  if (types.length < described.length) {
    throw new SqlError(SqlState.serializationFailure, "a type of the input is newer than this transaction's snapshot");
  }
  const columns = described.map(({ name, typeOid }, index) => {
    const [typeName, category, schema, type, collation] = types[index] as string[];
    // An interval's modifier also packs its fields, so the printed one cannot be given back.
    const modifier = type.endsWith('interval') ? '' : (/\(\d+(,-?\d+)?\)/.exec(typeName)?.[0] ?? '');
    const keyType = { schema, name: type, modifier: schema === 'pg_catalog' ? modifier : '' };
    return { name, alias: `c${index}`, typeOid, typeName, category, isCollatable: collation !== '0', keyType };
  });
  return { columns, from: [asSubquery(query), ` (${columns.map((column) => column.alias).join(', ')})`] };
}

/** The column's type, with its collation where that decides which keys are equal. */
export async function collatedKeyType(connection: Connection, column: InputColumn, from: SqlText): Promise<KeyType> {
  if (!column.isCollatable) return column.keyType;
  const [found] = await connection.query([
    builtIn`SELECT n.nspname, c.collname FROM pg_collation c JOIN pg_namespace n ON n.oid = c.collnamespace
             WHERE NOT c.collisdeterministic AND c.oid = pg_collation_for((SELECT ${column.alias} FROM `,
    from,
    builtIn` LIMIT 0))::regcollation::oid`,
  ]);
  if (found === undefined) return column.keyType;
  const [schema, name] = found as string[];
  return { ...column.keyType, collation: { schema, name } };
}

/** The items with exactly this name; else those that have it when case is ignored; else those that look the same. */
export function matchName<T extends { readonly name: string }>(items: readonly T[], name: string): T[] {
  for (const fold of [String, (text: string) => text.toLowerCase(), looseSpelling]) {
    const wanted = fold(name);
    const matches = items.filter((item) => fold(item.name) === wanted);
    if (matches.length > 0) return matches;
  }
  return [];
}

function columnsHint(wanted: string, names: readonly string[]): string {
  const listed = names.map((known) => `"${known}"`).join(', ');
  if (names.length === 1 && /[;\t|,]/.test(names[0])) {
    return `Its only column is ${listed}. If it came from a file, import that again with the right DELIMITER.`;
  }
  const near = nearName(wanted, names);
  return `Its columns are ${listed}${near ? `; the nearest is "${near}"` : ''}.`;
}

/** `role` says what the column is wanted as: "TARGET_COLNAME". */
export function findColumn(columns: readonly InputColumn[], name: string, role: string): InputColumn {
  // Snowflake scripts put double quotes inside the string to keep a name's case.
  const unquoted = /^"(.+)"$/s.exec(name)?.[1].replaceAll('""', '"');
  let matches = matchName(columns, name);
  if (matches.length === 0 && unquoted) matches = columns.filter((column) => column.name === unquoted);
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) {
    throw new SqlError(SqlState.ambiguousColumn, `the input has more than one column "${name}" (${role})`, {
      hint: 'Give the columns different names with AS, or write the name exactly.',
    });
  }
  const names = columns.map((column) => column.name);
  throw new SqlError(SqlState.undefinedColumn, `the input has no column "${name}" (${role})`, {
    hint: names.length > 0 ? columnsHint(name, names) : undefined,
  });
}
