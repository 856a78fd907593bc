// Models in databases as people run them: with event triggers, publications, restores and thousands of tables.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack, waitFor } from '../support/index.js';
import { logIn, RELEASE_1_SCHEMA, told } from '../support/roles.js';
import { create, createByShop, fails, forecastsOf, SALES } from '../support/sales.js';

let as;
const stack = useStack({
  // Room for some hundreds of locks, so that a few hundred models stand for thousands.
  postgres: { settings: { max_locks_per_transaction: 10, max_connections: 12 } },
  async setup(stack) {
    as = await logIn(stack, ['keeper', 'ana', 'ben', 'anon']);
    await stack.rows(`${SALES}; GRANT SELECT ON sales, north, south TO PUBLIC;
      CREATE SCHEMA lab AUTHORIZATION keeper; GRANT USAGE ON SCHEMA lab TO PUBLIC;
      GRANT CREATE FORECAST ON SCHEMA lab TO ana`);
    await stack.direct.query(RELEASE_1_SCHEMA);
  },
});
const direct = (sql) => stack.direct.query(sql);
const names = async (session, clause) => (await session(`SHOW FORECAST ${clause}`)).map(({ name }) => name);

async function onEachNewTable(statement, work) {
  await direct(`CREATE OR REPLACE FUNCTION secure() RETURNS event_trigger LANGUAGE plpgsql AS $$
    DECLARE made text; BEGIN
      FOR made IN SELECT object_identity FROM pg_event_trigger_ddl_commands() WHERE object_type = 'table' LOOP
        EXECUTE format('${statement}', made);
      END LOOP; END$$;
    CREATE EVENT TRIGGER secure ON ddl_command_end WHEN TAG IN ('CREATE TABLE') EXECUTE FUNCTION secure()`);
  try {
    await work();
  } finally {
    await direct('DROP EVENT TRIGGER secure');
  }
}

test('row security from an event trigger is fine, and m!USER still gives access', async () => {
  await as.keeper('ALTER DEFAULT PRIVILEGES IN SCHEMA lab GRANT ALL ON TABLES TO anon');
  await onEachNewTable('ALTER TABLE %s ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY', async () => {
    for (const maker of ['keeper', 'ana']) {
      const model = `lab.${maker}s`;
      await as[maker](`${create(model)}; GRANT FORECAST ROLE ${model}!USER TO ben; ${createByShop(model)}`);
      for (const role of [maker, 'ben']) {
        assert.deepEqual(forecastsOf(await as[role](`CALL ${model}!FORECAST(1)`)), [160, 380]);
        assert.deepEqual(await names(as[role], 'IN lab'), [`${maker}s`]);
      }
      await fails(as.anon(`CALL ${model}!FORECAST(1)`), '42501');
      await as[maker](`DROP FORECAST ${model}`);
    }
  });
});

test('CREATE fails where it would leave a model that cannot be read', async () => {
  await onEachNewTable('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', async () => {
    const error = await fails(as.ana(create('old.m')), '55000', /could not be read/);
    assert.match(error.hint, /GRANT CREATE FORECAST ON SCHEMA "old"/);
  });
  await onEachNewTable(
    'ALTER TABLE %1$s ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON %1$s USING (ordinal < 1)',
    () => fails(as.keeper(create('lab.m')), '55000', /could not be read/),
  );
});

test('row security that is enabled later keeps others out until the next GRANT', async () => {
  await as.keeper(
    `${create('lab.later')}; ALTER TABLE lab."later!forecast" ENABLE ROW LEVEL SECURITY; ${create('lab.later')}`,
  );
  assert.deepEqual(forecastsOf(await as.keeper('CALL lab.later!FORECAST(1)')), [160]);
  assert.match((await fails(as.anon('CALL lab.later!FORECAST(1)'), '42501')).detail, /Row security/);
  assert.match(await as.keeper.told('GRANT FORECAST ROLE lab.later!USER TO ben'), /no longer keeps role "anon"/);
  assert.deepEqual(forecastsOf(await as.ben('CALL lab.later!FORECAST(1)')), [160]);
});

test('an empty table is no model, and CREATE trains into it', async () => {
  await as.ana(`${create('lab.hollow')}; GRANT FORECAST ROLE lab.hollow!USER TO ben`);
  for (const verb of ['CREATE FORECAST IF NOT EXISTS', 'CREATE FORECAST']) {
    await direct('TRUNCATE lab."hollow!forecast"');
    assert.match((await fails(as.ben('CALL lab.hollow!FORECAST(1)'), '42704')).detail, /is empty/);
    assert.deepEqual(await names(as.ben, "LIKE 'hollow'"), []);
    await as.ana(create('lab.hollow', { verb }));
    assert.deepEqual(forecastsOf(await as.ben('CALL lab.hollow!FORECAST(1)')), [160]);
  }
  await direct('TRUNCATE lab."hollow!forecast"');
  await as.ana('DROP FORECAST lab.hollow');
  assert.equal((await direct(`SELECT to_regclass('lab."hollow!forecast"') AS found`)).rows[0].found, null);
});

test('a new table in a publication gets a warning that names it', async () => {
  await direct('CREATE PUBLICATION everything FOR ALL TABLES; CREATE PUBLICATION few FOR TABLE sales');
  assert.match(await as.ana.told(create('lab.sent')), /^WARNING: .*"sent!forecast" is in publication "everything":/);
  assert.equal(await as.ana.told(create('lab.sent')), '');
  await direct('DROP PUBLICATION everything, few');
});

test('SHOW waits out a DROP, with or without the right to use PL/pgSQL', async () => {
  for (const change of ['REVOKE USAGE ON LANGUAGE plpgsql FROM', 'GRANT USAGE ON LANGUAGE plpgsql TO']) {
    await direct(`${change} PUBLIC`);
    await as.keeper(`${create('lab.going')}; ${create('lab.gone')}`);
    await stack.rows('BEGIN; DROP FORECAST lab.gone');
    const listing = names(as.keeper, "LIKE 'go%'");
    await waitFor(async () => (await direct('SELECT FROM pg_locks WHERE NOT granted')).rowCount > 0, 'SHOW to wait');
    await stack.rows('COMMIT');
    assert.deepEqual(await listing, ['going']);
  }
});

test('SHOW lists more models than Postgres can lock', async () => {
  const count = 1000;
  const long = 'long'.repeat(15);
  await stack.rows(`CREATE SCHEMA many; ${create('many.m0')}; ${create(`many.${long}`)}`);
  await direct(`DO $$BEGIN FOR n IN 1..${count} LOOP
    EXECUTE format('CREATE TABLE many.%1$I (LIKE many."m0!forecast" INCLUDING ALL); INSERT INTO many.%1$I TABLE many."m0!forecast"', 'm' || n || '!forecast');
    COMMIT; END LOOP; END$$`);
  assert.deepEqual(await names(stack.rows, "LIKE 'M7'"), ['m7']);
  assert.deepEqual(await names(stack.rows, `LIKE '${long}'`), [long]);
  await stack.rows('BEGIN');
  const all = await stack.rows('SHOW FORECAST IN many');
  const [{ locks }] = await stack.rows('SELECT count(*)::int AS locks FROM pg_locks');
  assert.equal(await told(stack.client, 'COMMIT'), '');
  assert.deepEqual([all.length, all.every((model) => model.series_count === 1), locks < 50], [count + 2, true, true]);
});
