import fc from 'fast-check';

/** What the generated statements need in order to run, and not only to parse. */
export const VALID_SQL_SETUP = `
  CREATE TABLE forecast (m int, sqlid int, generator int, role int, schema int, by int[], "select" int[], "from" int);
  INSERT INTO forecast VALUES (1, 2, 3, 4, 5, '{6}', '{7}', 8);
  CREATE TABLE schema (a int);
  CREATE TABLE let (a int);
  CREATE OPERATOR ! (LEFTARG = int, RIGHTARG = int, FUNCTION = int4pl);
  CREATE FUNCTION forecast(int) RETURNS int RETURN $1;
  CREATE FUNCTION "join"(int) RETURNS int RETURN $1;
  CREATE FUNCTION public.table(int) RETURNS int RETURN $1;
  CREATE FUNCTION result_scan(int) RETURNS int RETURN $1;
  CREATE FUNCTION last_query_id() RETURNS int RETURN 1;
  CREATE FUNCTION seq4() RETURNS int RETURN 1;
  CREATE SCHEMA m;
  CREATE PROCEDURE m.forecast(forecasting_periods int) BEGIN ATOMIC END;
  CREATE DOMAIN by AS int;
  CREATE ROLE role;
  CREATE ROLE forecast;`;

const BAIT = [
  ...['CALL m!FORECAST(3)', 'CREATE FORECAST m(', ' FROM TABLE(RESULT_SCAN(-1))', 'SELECT [1, 2]', 'USE ROLE r'],
  ...[
    '; SHOW FORECAST;',
    'BEGIN CALL',
    'END',
    ' TO ROLE r',
    "'",
    '"',
    '\\',
    "\\'",
    '$$',
    '$a$',
    '$1',
    '--',
    '/*',
    '*/',
  ],
  ...['(', ')', '[', ']', '{', ';', '!', '\n', ' ', 'é', '📈'],
];

const bait = fc.array(fc.constantFrom(...BAIT), { maxLength: 5 }).map((parts) => parts.join(''));

const blank = fc.oneof(
  { weight: 8, arbitrary: fc.constantFrom(' ', '\n', '\t ') },
  bait.map((text) => `/* ${text.replaceAll('/', ' / ')} /* m!x( */ ' */`),
  bait.map((text) => ` --${text.replaceAll('\n', ' ')}\n`),
);

/** A template whose holes are arbitraries, and whose spaces become any blank. */
function sql(literals, ...holes) {
  const parts = literals.flatMap((literal, index) => [
    ...literal.split(/( )/).map((part) => (part === ' ' ? blank : fc.constant(part))),
    holes[index] ?? fc.constant(''),
  ]);
  return fc.tuple(...parts).map((texts) => texts.join(''));
}

function strings(standard) {
  const doubled = (text) => text.replaceAll("'", "''");
  const escaped = (text) => text.replace(/['\\]/g, '\\$&');
  const quotings = [
    (text) => `'${standard ? doubled(text) : escaped(text)}'`,
    (text) => `E'${escaped(text)}'`,
    (text) => `e'${escaped(text)}' -- '\n '${escaped(text)}'`,
    (text) => `$q$${text}$q$`,
    (text) => `$é1$${text}$q$$é1$`,
    ...(standard ? [(text) => `U&'${doubled(text)}' UESCAPE '#'`, (text) => `text'${doubled(text)}'`] : []),
  ];
  return fc.tuple(fc.constantFrom(...quotings), bait).map(([quote, text]) => quote(text));
}

const label = fc.oneof(
  fc.constantFrom('AS from', 'AS select', 'AS table', 'join', 'lateral', 'end', 'case', 'AS forecast', 'a$b$'),
  bait.map((text) => `"x${text.replaceAll('"', '""')}"`),
);

/** Integer expressions over the table `forecast`, aliased `t`. */
function expressions(string) {
  const leaf = fc.oneof(
    fc.constantFrom('m', 'sqlid', 'generator', 'role', 'by[1]', 't.select[1]', 't.from', '"select"[1]', '(by)[1]'),
    fc.constantFrom('last_query_id()', 'seq4()', 'm!forecast(3)', 't.m!forecast(1)', "('{1}'::int ARRAY[1])[1]"),
    sql`length(${string})`,
  );
  return fc.letrec((tie) => {
    const inner = tie('expression');
    const compound = fc.oneof(
      sql`(${inner} ! forecast(${inner}))`,
      sql`(ARRAY [ [ ${inner} ] , [ ${inner} ] ]) [1] [1]`,
      sql`(ARRAY[${inner}, m!forecast(1)]::int [ ])[ ${inner} ]`,
      sql`(m IS DISTINCT FROM m!forecast(${inner}))::int`,
      sql`(m IS NOT DISTINCT FROM m!forecast(${inner}))::int`,
      sql`(${inner} != ${inner} OR ${string} !~ 'x')::int`,
      sql`length(substring(${string} FROM m!forecast(1)))`,
      sql`CASE WHEN by [1] > 0 THEN ${inner} ELSE by [ 1 ] END`,
      sql`join(m!forecast(${inner}))`,
      sql`public.table(public.forecast(${inner}))`,
      sql`(SELECT ${inner} FROM result_scan(1) AS r, (TABLE schema) s LIMIT 1)`,
      sql`coalesce(${inner}, m!forecast(2))`,
    );
    return { expression: fc.oneof({ maxDepth: 2 }, leaf, compound) };
  }).expression;
}

function statements(string) {
  const value = expressions(string);
  const query = fc.oneof(
    sql`SELECT ${value} ${label} , m!forecast(1) AS last FROM forecast t`,
    sql`SELECT 1 AS one FROM forecast t JOIN schema ON m!forecast(1) = ${value} ORDER BY by[1], m!forecast(2)`,
    sql`SELECT DISTINCT ON (m) m FROM forecast t WHERE ${value} > 0 GROUP BY m, by[1], m!forecast(2)`,
    sql`SELECT ${value} AS a FROM forecast t, (VALUES (1), (1!forecast(2))) v`,
    sql`SELECT count(*) OVER (PARTITION BY by[1], ${value}) FROM forecast t`,
  );
  return fc.oneof(
    { weight: 4, arbitrary: query },
    sql`WITH generator AS (${query}) TABLE generator`,
    sql`EXPLAIN ${query}`,
    sql`CREATE OR REPLACE TEMP VIEW warehouses AS SELECT EXISTS (${query})`,
    sql`UPDATE forecast t SET by[1] = ${value} FROM schema RETURNING m, m!forecast(1)`,
    sql`DELETE FROM schema USING forecast t WHERE a = ${value}`,
    sql`CREATE OR REPLACE FUNCTION f() RETURNS TABLE (generator int, result_scan int[]) BEGIN ATOMIC SELECT ${value}, by end FROM forecast t; END`,
    sql`COMMENT ON TABLE forecast IS $c$${bait}$c$`,
    sql`ALTER TABLE let ALTER a TYPE int USING a!forecast(1)`,
    sql`CREATE TABLE IF NOT EXISTS use (schema public.by, partition by[], let timestamp with time zone [3])`,
    sql`CALL m.forecast(forecasting_periods => 3)`,
    sql`GRANT forecast TO role WITH ADMIN OPTION`,
    sql`GRANT SELECT ON schema , public.forecast TO role , forecast GRANTED BY CURRENT_USER`,
    sql`REVOKE CREATE ON SCHEMA m , public FROM role CASCADE`,
    sql`SET forecast.horizon = 3; SHOW forecast.horizon`,
    sql`BEGIN READ WRITE`,
  );
}

/** Strings of statements that Postgres runs, full of our words, brackets and quoting. */
export function validSql(standardConformingStrings) {
  const statement = statements(strings(standardConformingStrings));
  return fc.array(sql` ${statement} `, { minLength: 1, maxLength: 3 }).map((texts) => texts.join(';'));
}
