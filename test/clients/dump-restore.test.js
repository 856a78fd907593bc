import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { temporaryFolder, useStack } from '../support/index.js';
import { DEBIAN_BIN, runTool } from '../support/postgres-tools.js';
import { create, createByShop, fails, forecastsOf, noisyShops, SALES } from '../support/sales.js';

const ROLES = 'CREATE ROLE maker LOGIN; CREATE ROLE reader LOGIN; CREATE ROLE stranger LOGIN;';
const CALLS = [
  'CALL plans.hourly!FORECAST(FORECASTING_PERIODS => 30)',
  'CALL plans.hourly!FORECAST(SERIES_VALUE => 2, FORECASTING_PERIODS => 3)',
  'CALL plans.hourly!SHOW_EVALUATION_METRICS()',
  'CALL plans.hourly!EXPLAIN_FEATURE_IMPORTANCE()',
  'CALL plans.own!FORECAST(FORECASTING_PERIODS => 3)',
  'SHOW FORECAST IN SCHEMA plans',
];

const folder = temporaryFolder();
after(() => folder.remove());

const source = useStack({
  postgres: { bin: DEBIAN_BIN },
  async setup({ client, connect }) {
    await client.query(`${ROLES} ${SALES}
      CREATE SCHEMA plans;
      GRANT USAGE ON SCHEMA plans TO maker, reader, stranger;
      GRANT SELECT ON north, south TO PUBLIC;
      GRANT CREATE ON SCHEMA public TO maker;
      GRANT CREATE FORECAST ON SCHEMA plans TO maker;
      ${createByShop('plans.hourly', { input: noisyShops(2, 200), tail: " COMMENT = 'it''s hourly'" })};
      GRANT FORECAST ROLE plans.hourly!USER TO reader`);
    await (await connect({ user: 'maker' })).query(`${create('plans.own')};
      CREATE VIEW next_days AS SELECT * FROM TABLE(plans.own!FORECAST(2)); GRANT SELECT ON next_days TO reader`);
  },
});

const RESTORES = {
  async 'a plain dump'(file, url) {
    await runTool('pg_dump', '--file', file, source.proxy.url);
    await runTool('psql', '--no-psqlrc', '--set=ON_ERROR_STOP=1', '--file', file, url);
  },
  async 'a custom-format dump'(file, url) {
    await runTool('pg_dump', '--format=custom', '--file', file, source.postgres.url);
    await runTool('pg_restore', '--exit-on-error', '--dbname', url, file);
  },
};

for (const [kind, restore] of Object.entries(RESTORES)) {
  // The target is another cluster, of a later version, in which the roles and tables have other OIDs.
  describe(`after ${kind} is restored`, () => {
    const target = useStack({
      async setup({ direct, proxy }) {
        await direct.query(`CREATE ROLE unrelated; ${ROLES}`);
        await restore(join(folder.path, kind), proxy.url);
      },
    });

    test('models give the same results, and are listed as before', async () => {
      for (const call of CALLS) {
        const expected = await source.rows(call);
        assert.notEqual(expected.length, 0);
        assert.deepEqual(await target.rows(call), expected, call);
      }
    });

    test('the right to call a model is as it was', async () => {
      const [reader, stranger] = [await target.connect({ user: 'reader' }), await target.connect({ user: 'stranger' })];
      assert.equal((await reader.query(CALLS[0])).rowCount, 60);
      await fails(stranger.query(CALLS[0]), '42501');
      await fails(reader.query('DROP FORECAST plans.hourly'), '42501');
    });

    test('a view has its rows, and still follows its model', async () => {
      const [maker, reader] = [await target.connect({ user: 'maker' }), await target.connectDirect({ user: 'reader' })];
      const shown = async () => forecastsOf((await reader.query('TABLE next_days')).rows);
      assert.deepEqual(await shown(), [160, 161]);
      await maker.query(create('plans.own', { input: 'south' }));
      assert.deepEqual(await shown(), [380, 378]);
    });

    test('GRANT CREATE FORECAST still lets a role manage its own models, and nothing else', async () => {
      const [maker, stranger] = [await target.connect({ user: 'maker' }), await target.connect({ user: 'stranger' })];
      await maker.query(`${create('plans.own')}; ${create('plans.fresh')}; DROP FORECAST plans.own CASCADE`);
      await fails(maker.query('CREATE TABLE plans.other ()'), '42501');
      await fails(maker.query('DROP FORECAST plans.hourly'), '42501');
      await fails(stranger.query(create('plans.other')), '42501');
    });
  });
}

describe('after a dump with no data is restored', () => {
  const target = useStack({
    async setup({ direct, postgres }) {
      const file = join(folder.path, 'schema');
      await direct.query(ROLES);
      await runTool('pg_dump', '--schema-only', '--file', file, source.postgres.url);
      await runTool('psql', '--no-psqlrc', '--set=ON_ERROR_STOP=1', '--file', file, postgres.url);
    },
  });

  test('CREATE IF NOT EXISTS trains the model, and fills its view', async () => {
    const maker = await target.connect({ user: 'maker' });
    const input = "SELECT date '2024-01-01' + n AS day, n AS units FROM generate_series(1, 20) AS n";
    await maker.query(create('plans.own', { input, verb: 'CREATE FORECAST IF NOT EXISTS' }));
    assert.deepEqual(forecastsOf((await maker.query('TABLE next_days')).rows), [21, 22]);
  });
});
