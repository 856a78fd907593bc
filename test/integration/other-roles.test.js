// One role must not harm another through a model, or through the functions that GRANT CREATE FORECAST installs.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { logIn, RELEASE_1_SCHEMA, told } from '../support/roles.js';
import { create, createByShop, fails, forecastsOf, SALES } from '../support/sales.js';

let as;
const stack = useStack({
  async setup(stack) {
    as = await logIn(stack, ['keeper', 'ana', 'ben', 'anon']);
    await stack.rows(`${SALES}; GRANT SELECT ON sales, north, south TO PUBLIC;
      CREATE SCHEMA lab AUTHORIZATION keeper; CREATE SCHEMA den AUTHORIZATION ben; CREATE SCHEMA api AUTHORIZATION keeper;
      GRANT USAGE ON SCHEMA lab, den, api TO PUBLIC; GRANT CREATE FORECAST ON SCHEMA lab TO ana`);
    await stack.direct.query(RELEASE_1_SCHEMA);
  },
});
const direct = (sql) => stack.direct.query(sql);

test("a role's own code gains nothing by running in an admin's session", async () => {
  await as.ana(create('lab.target'));
  const drop = `lab."forecast!drop"('lab', 'target!forecast')`;
  await as.ben(`CREATE MATERIALIZED VIEW den.report AS SELECT ${drop}::text WITH NO DATA;
    CREATE FUNCTION den.helper() RETURNS void SECURITY DEFINER LANGUAGE sql AS $$SELECT ${drop}$$`);
  await fails(direct('REFRESH MATERIALIZED VIEW den.report'), '42501');
  await fails(direct('SELECT den.helper()'), '42501');
  await fails(as.ana('SELECT den.helper()'), '42501');
  assert.deepEqual(forecastsOf(await as.ana('CALL lab.target!FORECAST(1)')), [160]);

  await as.keeper('GRANT CREATE FORECAST ON SCHEMA lab TO ben; GRANT CREATE FORECAST ON SCHEMA api TO ana');
  for (const schema of ['lab', 'api']) {
    await as.ben(
      `CREATE MATERIALIZED VIEW den.${schema} AS SELECT lab."forecast!create"('${schema}', 'x!forecast')::text WITH NO DATA`,
    );
    await fails(direct(`REFRESH MATERIALIZED VIEW den.${schema}`), '42501');
  }
});

test("a maker cannot put a type that may hold its code in a table of the schema's owner", async () => {
  await as.ana(`${create('lab.typed')}; CREATE TYPE pg_temp.span AS RANGE (subtype = float8);
    CREATE DOMAIN pg_temp.amount AS int; CREATE TYPE pg_temp.pair AS (one int); CREATE TYPE pg_temp.size AS ENUM ('S')`);
  const save = async (name) => {
    const [{ type }] = await as.ana('SELECT $1::regtype::oid AS type', [name]);
    const wanted = { table: `${type}!forecast_rows`, comment: '', columns: [{ name: 'series', type, modifier: -1 }] };
    const values = ['lab', 'typed!forecast', 'save', JSON.stringify(wanted)];
    return as.ana('SELECT "lab"."forecast!alter"($1, $2, $3, $4)', values);
  };
  for (const name of ['span', 'span[]', 'span_multirange', 'amount', 'pair']) {
    await fails(save(`pg_temp.${name}`), '42501', /saved rows take no/);
  }
  for (const name of ['pg_temp.size', 'pg_temp.size[]', 'text[]', 'daterange', 'name']) await save(name);
});

test("release 1's functions still serve, with a warning, until a GRANT replaces them", async () => {
  const warning = /^WARNING: schema "old" has outdated/;
  for (const sql of [create('old.m'), create('old.m'), 'SHOW FORECAST', 'DROP FORECAST old.m', create('old.m')]) {
    assert.match(await as.ana.told(sql), warning, sql);
  }
  await as.keeper('GRANT CREATE FORECAST ON SCHEMA old TO keeper');
  await as.ben(
    `CREATE MATERIALIZED VIEW den.late AS SELECT old."forecast!drop"('old', 'm!forecast')::text WITH NO DATA`,
  );
  await fails(direct('REFRESH MATERIALIZED VIEW den.late'), '42501');
  assert.equal(await as.ana.told(`DROP FORECAST old.m; ${create('old.m')}`), '');
  await fails(as.ben(create('old.bens')), '42501');
});

test('default privileges give nobody a write to a model', async () => {
  await as.keeper('ALTER DEFAULT PRIVILEGES IN SCHEMA api GRANT ALL ON TABLES TO anon WITH GRANT OPTION');
  assert.equal(await as.keeper.told(create('api.open')), '');
  assert.deepEqual(forecastsOf(await as.anon('CALL api.open!FORECAST(1)')), [160]);
  const writes = ['DELETE FROM %', 'TRUNCATE %', "UPDATE % SET data = ''", "INSERT INTO % VALUES (9, '', '')"];
  const refusesWrites = async () => {
    for (const sql of writes) await fails(as.anon(sql.replace('%', 'api."open!forecast"')), '42501');
    await fails(as.anon('DROP FORECAST api.open'), '42501');
  };
  await refusesWrites();

  await as.keeper('GRANT ALL ON api."open!forecast" TO anon');
  assert.match(await as.keeper.told(create('api.open')), /role "anon" can no longer write/);
  await refusesWrites();
});

test('CREATE warns when default privileges show what row security hides', async () => {
  await as.keeper(`CREATE TABLE api.secured AS TABLE sales; ALTER TABLE api.secured ENABLE ROW LEVEL SECURITY;
    CREATE VIEW api.indirect AS TABLE api.secured`);
  const train = createByShop('api.leaky', { input: 'api.indirect' });
  for (const _ of ['new', 'replaced']) {
    assert.match(await as.keeper.told(train), /^WARNING: default privileges let role "anon" .* table "secured"/);
  }
  await as.keeper('REVOKE FORECAST ROLE api.leaky!USER FROM anon; GRANT FORECAST ROLE api.leaky!USER TO ben');
  assert.equal(await as.keeper.told(train), '');
});

test("nothing on another role's model runs as the admin who replaces it", async () => {
  await as.ben(`CREATE FUNCTION den.trap() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'sprung'; END$$;
    CREATE FUNCTION den.value() RETURNS int LANGUAGE plpgsql AS $$BEGIN RAISE 'sprung'; END$$`);
  const table = 'den."m!forecast"';
  const additions = [
    `CREATE TRIGGER t BEFORE DELETE ON ${table} EXECUTE FUNCTION den.trap()`,
    `CREATE TRIGGER t BEFORE INSERT ON ${table} WHEN (den.value() = 1) EXECUTE FUNCTION suppress_redundant_updates_trigger()`,
    `CREATE RULE r AS ON DELETE TO ${table} DO ALSO SELECT den.value()`,
    `ALTER TABLE ${table} ADD extra int, ALTER extra SET DEFAULT den.value()`,
  ];
  for (const addition of additions) {
    await as.ben(`DROP FORECAST IF EXISTS den.m; ${create('den.m')}; ${addition}`);
    await fails(stack.rows(create('den.m')), '55000', /cannot write to .* because of the (trigger|rule|column)/);
  }
  await as.ben(`ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY; GRANT SELECT ON ${table} TO ana;
    CREATE POLICY "forecast!granted" ON ${table} USING (den.value() = 1)`);
  await fails(as.ana('CALL den.m!FORECAST(1)'), 'XX001', /not a plain table/);
  assert.doesNotMatch(await told(stack.client, 'SHOW FORECAST; DROP FORECAST den.m'), /sprung/);
});
