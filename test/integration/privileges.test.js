import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PASSWORD, useStack } from '../support/index.js';
import { create, createByShop, fails, forecastsOf, noticesOf, SALES } from '../support/sales.js';

const ROLES = ['keeper', 'ana', 'ben', 'guest'];
const as = {};
const stack = useStack({
  async setup({ direct, connect }) {
    await direct.query(`${SALES};
      ${ROLES.map((role) => `CREATE ROLE ${role} LOGIN PASSWORD '${PASSWORD}'`).join(';')};
      GRANT SELECT ON sales, north, south TO PUBLIC;
      CREATE SCHEMA lab AUTHORIZATION keeper; GRANT USAGE ON SCHEMA lab TO PUBLIC;
      ALTER DEFAULT PRIVILEGES FOR ROLE keeper GRANT EXECUTE ON FUNCTIONS TO guest`);
    for (const user of ROLES) {
      const client = await connect({ user, password: PASSWORD, database: 'postgres' });
      as[user] = Object.assign(async (sql) => [await client.query(sql)].flat().at(-1).rows, { client });
    }
  },
});
const names = async (role) => (await as[role]('SHOW FORECAST IN lab')).map((model) => `${model.name} ${model.owner}`);

test('CREATE FORECAST on a schema lets a role make, use, replace and drop its own models', async () => {
  await fails(as.ana(create('lab.mine')), '42501', /permission denied to create a model/);
  await fails(as.ana('GRANT CREATE FORECAST ON SCHEMA lab TO ana'), '42501');
  await as.keeper('GRANT CREATE SNOWFLAKE.ML.FORECAST ON SCHEMA postgres.lab TO ROLE ana');
  await as.ana(create('lab.mine'));
  await as.ana(createByShop('lab.mine'));
  assert.deepEqual(forecastsOf(await as.ana('CALL lab.mine!FORECAST(1)')), [160, 380]);
  assert.deepEqual(await names('ana'), ['mine ana']);
  await as.ana('DROP FORECAST lab.mine');
  assert.deepEqual(await names('keeper'), []);
  await fails(as.guest(create('lab.theirs')), '42501');
});

test('it lets the role create nothing else, and touch no model of another', async () => {
  await as.keeper('GRANT CREATE FORECAST ON SCHEMA lab TO ben; CREATE TABLE lab.precious ()');
  await as.ana(create('lab.anas'));
  await stack.direct.query('CREATE SCHEMA vault AUTHORIZATION keeper');
  const attempts = [
    'CREATE TABLE lab.t ()',
    'CREATE VIEW lab.v AS SELECT 1',
    `SELECT lab."forecast!create"('vault', 'x!forecast')`,
    `SELECT lab."forecast!drop"('lab', 'precious')`,
    `SELECT lab."forecast!drop"('lab', 'anas!forecast')`,
    create('lab.anas'),
    'DROP FORECAST lab.anas',
    'GRANT FORECAST ROLE lab.anas!USER TO ben',
    'CALL lab.anas!FORECAST(1)',
  ];
  for (const sql of attempts) await fails(as.ben(sql), '42501');
  const call = (name, ...values) => as.ben({ text: `SELECT "lab"."forecast!${name}"($1, $2)`, values });
  await fails(call('create', 'lab', 'plain_table'), '42602');
  await fails(call('create', 'vault', 'x!forecast'), '42501');
  for (const table of ['precious', 'anas!forecast']) await fails(call('drop', 'lab', table), '42501', /to drop/);
  await fails(as.ana('ALTER TABLE lab."anas!forecast" ADD extra int'), '42501');
});

test('m!USER lets a role call and list a model, through OR REPLACE, until it is revoked', async () => {
  const call = { name: 'call', text: 'CALL lab.anas!FORECAST(1)' };
  assert.deepEqual(await names('guest'), []);
  await as.ana('GRANT SNOWFLAKE.ML.FORECAST ROLE lab.anas!USER TO ROLE guest');
  assert.deepEqual(forecastsOf(await as.guest(call)), [160]);
  await as.ana(create('lab.anas', { input: 'south' }));
  assert.deepEqual([forecastsOf(await as.guest(call)), await names('guest')], [[380], ['anas ana']]);
  await fails(as.guest('DROP FORECAST lab.anas'), '42501');
  await as.ana('REVOKE FORECAST ROLE lab.anas!USER FROM ROLE guest');
  await fails(as.guest(call), '42501', /permission denied for model "anas"/);
  assert.deepEqual(await names('guest'), []);
});

test('REVOKE ends the right to create, and warns where it does not', async () => {
  const revoke = (role) =>
    noticesOf(as.keeper.client, () => as.keeper(`REVOKE CREATE FORECAST ON SCHEMA lab FROM ROLE ${role}`));
  assert.deepEqual(await revoke('ana'), []);
  await fails(as.ana(create('lab.anas')), '42501');
  await as.keeper('GRANT CREATE ON SCHEMA lab TO ben');
  const [warning] = await revoke('ben');
  assert.deepEqual([warning.severity, /through CREATE on the schema/.test(warning.message)], ['WARNING', true]);
  await as.ana('DROP FORECAST lab.anas');
});

test('USE ROLE and USE SCHEMA apply, and kept results do not cross roles', async () => {
  await stack.rows(`${create('private')}; CALL private!FORECAST(1); GRANT CREATE FORECAST ON SCHEMA lab TO ana`);
  await stack.rows('USE ROLE ana');
  await fails(stack.rows('SELECT * FROM TABLE(RESULT_SCAN(-1))'), '42501');
  await fails(stack.rows('CALL private!FORECAST(1)'), '42501');
  await stack.rows(
    `USE SCHEMA postgres.lab; ${create('by_role', { input: 'public.north' })}; RESET ROLE; RESET search_path`,
  );
  assert.deepEqual(await names('ana'), ['by_role ana']);
});

test('row-level security and column privileges hold for training', async () => {
  await stack.direct.query(`CREATE TABLE guarded AS SELECT *, 1 AS secret FROM sales;
    ALTER TABLE guarded ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON guarded USING (shop = 'south');
    GRANT SELECT (shop, day, units) ON guarded TO ana`);
  await fails(as.ana(createByShop('lab.rls', { input: 'guarded' })), '42501');
  await as.ana(createByShop('lab.rls', { input: 'SELECT shop, day, units FROM guarded' }));
  assert.deepEqual(forecastsOf(await as.ana('CALL lab.rls!FORECAST(1)')), [380]);
});

test('a model is not seen from another database', async () => {
  await stack.direct.query('CREATE DATABASE elsewhere');
  const client = await stack.connect({ database: 'elsewhere' });
  await fails(client.query('CALL private!FORECAST(1)'), '42704');
});

test('awkward names of schemas and roles stay text', async () => {
  const [schema, role] = [`"s'$$\\%s"""`, `"r'$$\\%I"""`];
  await stack.rows(`CREATE SCHEMA ${schema}; CREATE ROLE ${role}; GRANT USAGE ON SCHEMA ${schema} TO ${role}`);
  await stack.rows(`GRANT CREATE FORECAST ON SCHEMA ${schema} TO ${role}; SET ROLE ${role}`);
  await stack.rows(create(`${schema}."%s'$&"`));
  assert.equal((await stack.rows(`SHOW FORECAST IN SCHEMA ${schema}`))[0].owner, `r'$$\\%I"`);
  await stack.rows(
    `DROP FORECAST ${schema}."%s'$&"; RESET ROLE; REVOKE CREATE FORECAST ON SCHEMA ${schema} FROM ${role}`,
  );
  await stack.rows(`DROP SCHEMA ${schema} RESTRICT`);
});
