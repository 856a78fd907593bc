// Every client encoding that the server has, with the server as the judge of what bytes mean.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { codecOf, hasCarriedBytes } from '../../dist/wire/encoding.js';
import { logIn } from '../support/gateway.js';
import { useStack } from '../support/index.js';
import { fieldsOf, message, rowsOf, typesOf } from '../support/raw-client.js';
import { create, createByShop, SALES } from '../support/sales.js';

const RUNS = 200 * Number(process.env.FUZZ_FACTOR ?? 1);
const codecFor = (clientEncoding) => codecOf({ clientEncoding, serverEncoding: 'UTF8' });

/** By encoding: `{ bytes, text }` for each of its characters past ASCII. Those of four bytes are sampled. */
const characters = new Map();
let encodings;

const CHARACTERS = `
  WITH single AS (SELECT code, text_of(code, $1) FROM generate_series(128, 255) AS code),
  longer AS (
    SELECT code::int8 * 256 + second AS code FROM single, generate_series(48, 255) AS second WHERE text_of IS NULL
    UNION ALL SELECT x'8f0000'::int8 + n FROM generate_series(x'a1a1'::int, x'fefe'::int) AS n WHERE $1 ~ '^EUC_J' AND n % 256 > 160
    UNION ALL SELECT x'8ea20000'::int8 + n FROM generate_series(x'a1a1'::int, x'a4fe'::int) AS n WHERE $1 = 'EUC_TW'
    UNION ALL SELECT ('x' || encode(convert_to(chr(n), 'GB18030'), 'hex'))::bit(32)::int8
      FROM generate_series(128, 70000) AS n
      WHERE CASE WHEN $1 = 'GB18030' AND (n < 8192 OR n > 65000) THEN length(convert_to(chr(n), 'GB18030')) = 4 END)
  SELECT decode(to_hex(code), 'hex') AS bytes, text_of AS text FROM (
    SELECT * FROM single UNION ALL
    SELECT code, text_of(code, $1) FROM longer WHERE pg_encoding_max_length(pg_char_to_encoding($1)) > 1 OFFSET 0) AS codes
  WHERE text_of IS NOT NULL`;

const stack = useStack({
  async setup({ client, direct }) {
    await client.query(`${SALES}; ${create('line')}; CREATE TABLE notes (note text);
      CREATE FUNCTION text_of(code int8, encoding text) RETURNS text LANGUAGE plpgsql AS $$
        BEGIN RETURN convert_from(decode(to_hex(code), 'hex'), encoding); EXCEPTION WHEN OTHERS THEN RETURN NULL; END$$`);
    const { rows } = await direct.query('SELECT pg_encoding_to_char(n) AS name FROM generate_series(0, 63) AS n');
    encodings = rows.map(({ name }) => name).filter(Boolean);
    // The rest convert to nothing, or not to this database's encoding.
    for (const name of encodings.filter((each) => !['UTF8', 'SQL_ASCII', 'MULE_INTERNAL'].includes(each))) {
      characters.set(name, (await direct.query(CHARACTERS, [name])).rows);
    }
    const utf8 = [...'éĢ\ufeff\ufffd日😀'].map((text) => ({ bytes: Buffer.from(text), text }));
    for (const name of ['UTF8', 'UNICODE', 'SQL_ASCII']) characters.set(name, utf8);
  },
});

async function connect(t, server, encoding, database = 'postgres') {
  const client = await logIn(server, { database, parameters: { client_encoding: encoding } });
  t.after(() => client.close());
  /** A template whose values are bytes. */
  client.sql = (texts, ...values) => {
    const parts = texts.flatMap((text, index) => [Buffer.from(text), Buffer.from(values[index] ?? '')]);
    client.send(message('Q', Buffer.concat([...parts, Buffer.of(0)])));
    return client.until('Z');
  };
  return client;
}

const errorOf = (replies) => fieldsOf(replies.find(({ type }) => type === 'E') ?? { body: '' });
const takeNotes = async () => (await stack.direct.query('DELETE FROM notes RETURNING note')).rows;

test('each character is read as Postgres reads it, or carried', () => {
  assert.ok(encodings.length >= 41);
  const misread = [];
  for (const [name, known] of characters) {
    const codec = codecFor(name);
    const isMisread = ({ bytes, text }) => codec.decode(bytes) !== text && !hasCarriedBytes(codec.decode(bytes));
    misread.push(...known.filter(isMisread).map(({ bytes }) => `${name} ${bytes.toString('hex')}`));
    const carried = known.filter(({ bytes }) => hasCarriedBytes(codec.decode(bytes))).length / known.length;
    const isWide = known.length > 128;
    if (!['EUC_TW', 'JOHAB'].includes(name)) assert.ok(carried <= (isWide ? 0.45 : 0), `${name} carries ${carried}`);
    // Postgres would take it for syntax, after our quoting.
    for (const { bytes, text } of known.filter((each) => /['"\\]/.test(each.text))) {
      assert.throws(() => codec.encode(codec.decode(bytes)), { code: '22P05' }, `${name}: ${text}`);
    }
  }
  assert.deepEqual(misread, []);
});

test('any bytes come back from text, and any text from its bytes, or else it is refused', () => {
  const byte = fc.oneof(fc.integer({ min: 1, max: 255 }), fc.integer({ min: 0xa1, max: 0xfe }));
  const ranges = [
    [0x20, 0x60],
    [0x80, 0x4ff],
    [0x4e00, 0x4eff],
    [0xd800, 0xd810],
    [0xdc00, 0xddff],
    [0xfffd, 0xffff],
  ];
  const unit = fc.oneof(...ranges.map(([min, max]) => fc.integer({ min, max })));
  for (const name of encodings) {
    for (const codec of [codecFor(name), codecOf({ clientEncoding: 'SQL_ASCII', serverEncoding: name })]) {
      const property = fc.property(fc.array(byte), fc.array(unit, { maxLength: 3 }), (numbers, units) => {
        const bytes = Buffer.from(numbers);
        const isRefused = name === 'SHIFT_JIS_2004' && bytes.includes(Buffer.of(0x81, 0x5f));
        if (!isRefused) assert.deepEqual(codec.encode(codec.decode(bytes)), bytes, name);
        const text = `${String.fromCharCode(...units)}"`;
        assert.ok(!codec.encodeMessage(text).includes(0));
        try {
          assert.equal(codec.decode(codec.encode(text)), text, name);
        } catch (error) {
          if (error.code !== '22P05') throw error;
        }
      });
      fc.assert(property, { seed: 1, numRuns: RUNS });
    }
  }
});

test('no character is cut down to a quote, and a message spells out what the encoding lacks', () => {
  for (const [name, text] of [
    ['WIN866', '\u0122'],
    ['LATIN1', '\u0127'],
    ['UTF8', '\udc22'],
    ['SJIS', '\udc81"'],
  ]) {
    assert.throws(() => codecFor(name).encode(text), { code: '22P05' });
  }
  assert.equal(codecFor('WIN866').encodeMessage('a\u0122').toString(), 'a<U+0122>');
});

test('text beside a statement of ours is stored, or refused, just as without the proxy', async (t) => {
  for (const [name, known] of characters) {
    const [proxied, direct] = await Promise.all([connect(t, stack.proxy, name), connect(t, stack.postgres, name)]);
    const all = known.filter(({ text }) => text !== '\\').map(({ bytes }) => bytes);
    const junk = fc.sample(fc.uint8Array({ min: 0x80, minLength: 1, maxLength: 3 }), { seed: 1, numRuns: 3 });
    for (const bytes of [Buffer.concat(all), ...junk]) {
      const expected = [errorOf(await direct.sql`INSERT INTO notes VALUES (E'${bytes}x')`), await takeNotes()];
      const replies = await proxied.sql`INSERT INTO notes VALUES (E'${bytes}x'); CALL line!FORECAST(1)`;
      assert.deepEqual([errorOf(replies), await takeNotes()], expected, name);
    }
    for (const client of [proxied, direct]) client.close();
  }
});

test('a stray byte fails the whole string, even in a comment or after a COMMIT', async (t) => {
  const client = await connect(t, stack.proxy, 'UTF8');
  const replies =
    await client.sql`INSERT INTO notes VALUES ('a'); COMMIT; CALL line!FORECAST(1) -- caf${[0xe9]} au lait`;
  assert.equal(typesOf(replies), 'EZ');
  assert.equal(errorOf(replies).C, '22021');
  assert.deepEqual(await takeNotes(), []);
});

test('a series is found by its name in every encoding', async (t) => {
  const samples = [...characters].map(([name, known]) => ({ name, ...known[Math.floor(0.9 * known.length)] }));
  await stack.direct.query(
    "CREATE TABLE named AS SELECT DISTINCT 'k' || unnest($1::text[]) AS shop, day, units FROM north",
    [samples.map(({ text }) => text)],
  );
  await stack.rows(createByShop('named', { input: 'named', config: "{'method': 'fast', 'evaluate': false}" }));
  for (const { name, bytes } of samples) {
    const client = await connect(t, stack.proxy, name);
    const replies = await client.sql`CALL named!FORECAST('k${bytes}', 1)`;
    assert.equal(typesOf(replies), 'TDCZ', `${name}: ${errorOf(replies).M}`);
    client.close();
  }
});

test('an error points at the same character, whether or not we can read those before it', async (t) => {
  for (const name of ['UTF8', 'SJIS', 'EUC_TW']) {
    const { bytes } = characters.get(name).at(-1);
    const client = await connect(t, stack.proxy, name);
    assert.equal(errorOf(await client.sql`SELECT '${bytes}${bytes}', nope; CALL line!FORECAST(1)`).P, '14', name);
  }
});

test('a model takes no words that clients could not read back', async (t) => {
  await stack.direct.query("CREATE DATABASE latin ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0");
  const euro = await connect(t, stack.proxy, 'UTF8', 'latin');
  await euro.query(SALES);
  assert.equal(errorOf(await euro.query(create('m', { tail: " COMMENT = '€'" }))).C, '22P05');
  assert.deepEqual(rowsOf(await euro.query('SHOW FORECAST')), []);
  const taiwan = await connect(t, stack.proxy, 'EUC_TW');
  const refusal = errorOf(await taiwan.sql`${create('m')} COMMENT = '${[0xc4, 0xa1]}'`);
  assert.match(refusal.M, /cannot read in "EUC_TW"/);
  assert.equal(errorOf(await taiwan.sql`ALTER FORECAST line SET COMMENT = '${[0xc4, 0xa1]}'`).C, '22P05');
});

test('a change of settings is refused before ordinary text that it would misread', async (t) => {
  const client = await connect(t, stack.proxy, 'UTF8');
  for (const change of ["client_encoding = 'LATIN1'", 'standard_conforming_strings = off']) {
    const replies = await client.query(`CALL line!FORECAST(1); SET ${change}; INSERT INTO notes VALUES ('é\\n')`);
    assert.equal(errorOf(replies).C, '0A000');
  }
  assert.deepEqual(await takeNotes(), []);
});
