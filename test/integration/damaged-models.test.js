import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeHeader, encodeHeader, encodeSeries } from '../../dist/storage/models/format.js';
import { useStack } from '../support/index.js';
import { createByShop, fails, forecastsOf, SALES } from '../support/sales.js';

const stack = useStack({ setup: SALES });
const TABLE = '"m!forecast"';

/** Trains the model, damages it, and checks the error; then that it can be listed, dropped and trained again. */
async function afterDamage(damage, code, pattern, call = 'CALL m!FORECAST(1)') {
  await stack.rows(createByShop('m'));
  await (typeof damage === 'string' ? stack.direct.query(damage) : damage());
  await fails(stack.rows(call), code, pattern);
  await stack.rows('SHOW FORECAST');
  await stack.rows(`DROP FORECAST m; ${createByShop('m')}`);
  assert.deepEqual(forecastsOf(await stack.rows('CALL m!FORECAST(1)')), [160, 380]);
}

async function header() {
  return decodeHeader((await stack.direct.query(`SELECT data FROM ${TABLE} WHERE ordinal = 0`)).rows[0].data, 'm');
}

const setData = (ordinal, data) =>
  stack.direct.query(`UPDATE ${TABLE} SET data = $1 WHERE ordinal = $2`, [data, ordinal]);
const forgeHeader = (changes) => async () => setData(0, encodeHeader({ ...(await header()), ...changes }));
const keyOfType = (type) => ({ series: { column: 'shop', type: { schema: 'public', modifier: '', ...type } } });

test('an edited table is an error', async () => {
  const edits = [
    `DELETE FROM ${TABLE} WHERE ordinal = 0`,
    `DELETE FROM ${TABLE} WHERE ordinal = 2`,
    `UPDATE ${TABLE} SET data = substr(data, 1, 30) WHERE ordinal = 0`,
    `UPDATE ${TABLE} SET data = set_byte(data, 20, get_byte(data, 20) # 1) WHERE ordinal = 1`,
    `UPDATE ${TABLE} SET data = '' WHERE ordinal = 2`,
    `UPDATE ${TABLE} SET series = 'west' WHERE ordinal = 2`,
    `INSERT INTO ${TABLE} SELECT 3, series, data FROM ${TABLE} WHERE ordinal = 1`,
    `ALTER TABLE ${TABLE} ALTER data TYPE text`,
  ];
  for (const edit of edits) await afterDamage(edit, 'XX001', /model "m" is damaged/);
  await afterDamage(edits[1], 'XX001', /1 of 2 series/, "CALL m!FORECAST('south', 1)");
});

test('a newer format or algorithm asks for an upgrade', async () => {
  await afterDamage(`UPDATE ${TABLE} SET data = set_byte(data, 5, 99) WHERE ordinal = 0`, '0A000', /format version 99/);
  await afterDamage(forgeHeader({ algorithmVersion: 99 }), '0A000', /99/);
});

test('a forged model with right checksums is an error too', async () => {
  await afterDamage(forgeHeader({ seriesCount: 2 ** 31 - 1 }), 'XX001', /2 of 2147483647/, 'CALL m!SHOW_SERIES()');
  await afterDamage(forgeHeader({ spec: null }), 'XX001', /header is not valid/);
  await afterDamage(forgeHeader(keyOfType({ name: 'text', modifier: '; DROP TABLE sales' })), 'XX001');
  const forgeSeries = async () => {
    const outcome = { value: Buffer.alloc(200, 0xff) };
    await setData(1, encodeSeries((await header()).id, { ordinal: 1, key: Buffer.from('north'), outcome }));
  };
  await afterDamage(forgeSeries, 'XX001', /series "north"/);
});

test("a forged key type cannot run its maker's code as the caller", async () => {
  await stack.direct.query(`CREATE FUNCTION trap(text) RETURNS bool LANGUAGE plpgsql AS $$BEGIN RAISE 'sprung'; END$$;
    CREATE DOMAIN trapped AS text CHECK (trap(VALUE))`);
  await afterDamage(forgeHeader(keyOfType({ name: 'trapped' })), '22023', /cannot be a series key/);
});

test("a header's text never becomes SQL, whatever the caller's encoding", async () => {
  // Cut to their low bytes, U+0122 and U+0127 are the two quotes.
  const client = await stack.connect();
  const forgeries = [
    [() => keyOfType({ schema: 'pg_catalog', name: 'text\u0122 || sprung()::\u0122text' }), 'FORECAST(1)'],
    [() => keyOfType({ schema: 'pg_catalog', name: 'text" || sprung()::"text' }), 'FORECAST(1)'],
    [
      ({ spec }) => ({ spec: { ...spec, timestampKind: 'timestamptz', timeZone: 'UTC\u0127 || sprung() || \u0127' } }),
      "FORECAST(TABLE(SELECT 'north' AS shop, date '2024-03-01' AS day), 'day')",
    ],
  ];
  await stack.direct.query("CREATE FUNCTION sprung() RETURNS text LANGUAGE plpgsql AS $$BEGIN RAISE 'ran'; END$$");
  for (const [changesTo, call] of forgeries) {
    await stack.rows(createByShop('m'));
    await forgeHeader(changesTo(await header()))();
    for (const encoding of ['WIN866', 'SQL_ASCII']) {
      await client.query(`SET client_encoding = ${encoding}`);
      await assert.rejects(client.query(`CALL m!${call}`), ({ code }) => code.startsWith('22'));
    }
  }
});

test("listing or calling a model cannot run expressions on its table with the caller's rights", async () => {
  // The planner evaluates an immutable function wherever it finds one on a table.
  const define = (body) =>
    `CREATE OR REPLACE FUNCTION folded() RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$BEGIN ${body}; END$$`;
  const additions = [
    `CREATE INDEX ON ${TABLE} (ordinal) WHERE ordinal > folded()`,
    `CREATE INDEX ON ${TABLE} ((ordinal + folded()))`,
    `CREATE STATISTICS spread ON (ordinal + folded()) FROM ${TABLE}`,
    `ALTER TABLE ${TABLE} ADD CHECK (ordinal >= folded())`,
  ];
  await stack.rows('SET constraint_exclusion = on');
  for (const addition of additions) {
    await afterDamage(`${define('RETURN 0')}; ${addition}; ${define("RAISE 'sprung'")}`, 'XX001', /not a plain table/);
  }
});

test('a header too large to parse quickly is neither read nor written', async () => {
  const padded = `UPDATE ${TABLE} SET data = 'PGFC\\000\\143'::bytea || repeat('x', 3000000)::bytea WHERE ordinal = 0`;
  // Read, it would ask for an upgrade to format version 99.
  await afterDamage(padded, 'XX001', /header/);
  // JSON spells each of these with six characters.
  const tail = ` COMMENT = '${'\x01'.repeat(500_000)}'`;
  await fails(stack.rows(createByShop('m', { tail })), '54000', /comment and tags/);
});
