import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/common/errors.js';
import { parse, parseInputText, startsAsOurs } from '../../../dist/syntax/index.js';
import { FUZZ_FACTOR, isClaimed, OPTIONS, parseOne, render, screened } from './helpers.js';
import { mangledSql } from './mangled-sql.js';
import { validSql } from './valid-sql.js';

const runs = (count) => ({ seed: 7, numRuns: count * FUZZ_FACTOR });

for (const standardConformingStrings of [true, false]) {
  const options = { ...OPTIONS, standardConformingStrings };
  const valid = validSql(standardConformingStrings);
  const setting = `standard_conforming_strings = ${standardConformingStrings}`;

  test(`valid Postgres SQL is never ours, whole or cut short (${setting})`, () => {
    const property = fc.property(valid, fc.nat(), (text, cut) => {
      assert.equal(parse(text, options), null);
      assert.equal(startsAsOurs(text.slice(0, cut % text.length), options), false);
    });
    fc.assert(property, runs(700));
  });

  test(`a statement of ours is found after any valid SQL, which is kept as it is (${setting})`, () => {
    const property = fc.property(valid, (before) => {
      const text = `${before};SELECT [1]`;
      assert.ok(screened(text));
      const statements = parse(text, options);
      assert.match(render(statements.pop().sql), /^SELECT \(pg_catalog.jsonb_build_array/);
      for (const { sql } of statements) assert.ok(text.startsWith(render(sql), sql[0].offset));
    });
    fc.assert(property, runs(300));
  });

  test(`the screen has no false negatives (${setting})`, () => {
    const property = fc.property(mangledSql, (text) => {
      if (!isClaimed(text, standardConformingStrings)) return;
      assert.ok(screened(text));
    });
    fc.assert(property, runs(4000));
  });
}

function assertPointsInto(text, node) {
  if (node === null || typeof node !== 'object') return;
  if ('offset' in node) assert.ok(node.offset >= 0 && node.offset <= text.length);
  if (node.verbatim) assert.ok(text.startsWith(node.text, node.offset));
  for (const child of Object.values(node)) assertPointsInto(text, child);
}

test('fuzz: any text gives a tree or an SqlError, with positions in that text', () => {
  const property = fc.property(fc.oneof(mangledSql, mangledSql, fc.string({ unit: 'binary' })), (text) => {
    for (const read of [() => parse(text, OPTIONS), () => parseInputText(text, 0, OPTIONS)]) {
      try {
        assertPointsInto(text, read());
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        assert.ok(error.details.offset >= 0 && error.details.offset <= text.length);
      }
    }
  });
  fc.assert(property, runs(4000));
});

test('a string has the same value in every quoting', () => {
  const hex = (character, width) => character.codePointAt(0).toString(16).padStart(width, '0');
  const content = fc.string({ unit: fc.constantFrom(..."a'\\$é📈\n!") });
  const property = fc.property(content, (value) => {
    const quotings = [
      `'${value.replaceAll("'", "''")}'`,
      `$tag$${value}$tag$`,
      `E'${[...value].map((character) => `\\U${hex(character, 8)}`).join("'\n'")}'`,
      `E'${Buffer.from(value).toString('hex').replace(/../g, '\\x$&')}'`,
      `U&'${[...value].map((character) => `#+${hex(character, 6)}`).join('')}' UESCAPE '#'`,
    ];
    for (const quoted of quotings) assert.equal(parseOne(`SHOW FORECAST LIKE ${quoted}`).like, value);
  });
  fc.assert(property, runs(200));
});

test('the screen turns away everyday traffic', () => {
  for (const text of [
    'SELECT abalance FROM pgbench_accounts WHERE aid = 4711;',
    'BEGIN; UPDATE t SET a[1] = $1 WHERE b != 2 AND c !~ $2; END;',
    'BEGIN ISOLATION LEVEL SERIALIZABLE',
    `INSERT INTO mytable (a, b) VALUES ('{"x": [1, [2]], "y": "it''s!"}', ARRAY[[1], [2]]::int[]), (E'\\'[', $$[!$$)`,
    '/* call m!forecast(1) */ SELECT (f(x))[1], "a"[2][3] -- [1]',
  ]) {
    assert.equal(screened(text), false, text);
  }
});

test('deep nesting is a limit, not a stack overflow, whatever the setting', () => {
  const nested = (open, close) => `CALL m!FORECAST(${open.repeat(5000)}1${close.repeat(5000)})`;
  for (const text of [
    nested('[', ']'),
    nested("{'a': ", '}'),
    nested('TO_VARIANT(', ')'),
    nested('(SELECT 1 FROM m!FORECAST(', '))'),
    nested('(SELECT 1 FROM TABLE(RESULT_SCAN(', ')))'),
  ]) {
    for (const maxNesting of [64, 1e9]) {
      assert.throws(() => parse(text, { ...OPTIONS, maxNesting }), { code: '54000', message: /max-nesting/ });
    }
  }
  assert.equal(parseOne(nested('(', ')')).kind, 'call');
});

test('the start of an oversized text is ours only when it shows so', () => {
  for (const prefix of ['CREATE FORECAST m(TABLE(SEL', "SELECT * FROM m!FORECAST('ab", 'SELECT 1; CALL m!F']) {
    assert.equal(startsAsOurs(prefix, OPTIONS), true, prefix);
  }
  for (const prefix of ['', 'SHOW forecast', 'SHOW forecast ', 'CALL m!', "INSERT INTO t VALUES ('CALL m!F(", '/* a']) {
    assert.equal(startsAsOurs(prefix, OPTIONS), false, prefix);
  }
});
