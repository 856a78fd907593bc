import fc from 'fast-check';

/** Statements on both sides of the line between ours and Postgres's, with a space between tokens. */
const SEEDS = [
  "CREATE OR REPLACE FORECAST s . m ( TABLE ( SELECT [ a , $1 ] FROM t ) , 'ts' , 'y' , { 'a' : { } } ) COMMENT = 'c'",
  "CALL m ! FORECAST ( INPUT_DATA => SYSTEM$QUERY_REFERENCE ( 'SELECT [1]' ) , TIMESTAMP_COLNAME => E'\\'' )",
  'BEGIN CALL m ! forecast ( 3 ) ; LET x := SQLID ; SELECT * FROM TABLE ( RESULT_SCAN ( : x ) ) ; END',
  'SELECT seq4 ( ) , last_query_id ( ) FROM TABLE ( GENERATOR ( ROWCOUNT => 3 ) ) g',
  'SELECT a , m ! forecast ( 1 ) FROM t JOIN u ON a IS DISTINCT FROM m ! forecast ( 1 ) ORDER BY a [ 1 ]',
  'SELECT a FROM t , ( m ! forecast ( 1 ) f JOIN u USING ( a ) )',
  'SELECT a FROM m ! forecast ( 1 )',
  'SELECT DISTINCT ON ( a ) ARRAY [ [ 1 ] , [ 2 ] ] , a [ 1 ] , ( a ) [ 1 ] , a :: int [ ]',
  'SELECT [ 1 ]',
  'SELECT TABLE ( m . forecast ( 1 ) )',
  'DELETE FROM t USING m ! forecast ( 1 )',
  'GRANT USAGE ON SCHEMA d . s TO role',
  'REVOKE SELECT ON t FROM ROLE r',
  'GRANT FORECAST ROLE m ! USER TO r',
  'CREATE FUNCTION f ( ) RETURNS TABLE ( a int ) BEGIN ATOMIC SELECT 1 ; END ; USE SCHEMA s',
  'CREATE OR REPLACE TABLE t ( a int [ ] DEFAULT 1 )',
  "SELECT 'a' ; DROP FORECAST m",
];

const FRAGMENTS = [
  ...new Set(SEEDS.flatMap((seed) => seed.split(' '))),
  ...'all and between by case cascade granted group in lateral left merge not partition then values when where with'.split(
    ' ',
  ),
  ...[
    "'",
    "\\'",
    "'\\'",
    "e'",
    "U&'",
    'U&"',
    "b'",
    "''",
    '"',
    '$$',
    '$a$',
    '$',
    '--',
    '/*',
    '*/',
    '/**/',
    '//',
    '\n',
    '\\',
  ],
  ...['!=', '*', '-', '1.', '1e', 'é', 'K', 'UESCAPE', "'#'"],
];

const change = fc.record({
  place: fc.nat(),
  removed: fc.nat(2),
  inserted: fc.array(fc.constantFrom(...FRAGMENTS), { maxLength: 2 }),
  glue: fc.constantFrom(' ', ' ', ' ', '', '/* ! */', '--\n'),
});

function mangle([seed, changes]) {
  const tokens = seed.split(' ').map((token) => `${token} `);
  for (const { place, removed, inserted, glue } of changes) {
    const at = place % (tokens.length + 1);
    if (at > 0) tokens[at - 1] = tokens[at - 1].replace(/ $/, () => glue);
    tokens.splice(at, removed, ...inserted.map((token) => token + glue));
  }
  return tokens.join('');
}

/** Text a few slips away from a statement: some ours, some Postgres's, most broken. */
export const mangledSql = fc
  .tuple(fc.constantFrom(...SEEDS), fc.array(change, { minLength: 1, maxLength: 3 }))
  .map(mangle);
