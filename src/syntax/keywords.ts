function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

/** What Postgres 15 to 18 all refuse as a table's name or alias, unless it is quoted. */
export const RESERVED = words(`
  all analyse analyze and any array as asc asymmetric authorization binary both case cast check collate collation
  column concurrently constraint create cross current_catalog current_date current_role current_schema current_time
  current_timestamp current_user default deferrable desc distinct do else end except false fetch for foreign freeze
  from full grant group having ilike in initially inner intersect into is isnull join lateral leading left like limit
  localtime localtimestamp natural not notnull null offset on only or order outer overlaps placing primary references
  returning right select session_user similar some symmetric table tablesample then to trailing true union unique user
  using variadic verbose when where window with`);

/** The words that are a value on their own. */
export const VALUE_WORDS = words(`
  current_catalog current_date current_role current_schema current_time current_timestamp current_user false localtime
  localtimestamp null session_user system_user true user`);

/** Reserved words that an expression follows. They can name no column or type, so `[` after one is no subscript. */
export const BEFORE_EXPRESSION = words(
  'all and case default distinct else having not on or returning select then when where',
);

export const ENDS_FROM_CLAUSE = words(
  'except fetch for group having intersect limit offset order returning select union where window',
);

/** Functions in whose parentheses FROM starts no FROM clause. */
export const FUNCTIONS_WITH_FROM = words('extract overlay substring trim xmlelement xmlpi');

export const JOIN_QUALIFIERS = words('cross full inner left natural outer right');

export const QUERY_VERBS = words('select table values with');

/** Statements that take bind parameters, as CREATE TABLE AS does too. */
export const PLANNED_VERBS = words('call declare delete explain insert merge select table update values with');

/** After BEGIN, these start a block; none is a transaction mode. */
export const BLOCK_VERBS = words(`
  alter analyze call comment copy create declare delete do drop explain grant insert let lock merge refresh revoke
  select set show table truncate update use values with`);

/** First words of the statements that can be ours with no method call, TABLE(...) or [a, b] in them, BEGIN aside. */
export const CLAIMING_VERBS = words('alter comment create do drop grant let revoke show use');
