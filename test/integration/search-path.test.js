// Nothing that the caller's search_path finds may stand in for a name in SQL of ours.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { logIn } from '../support/roles.js';
import { create, createByShop, forecastsOf, SALES } from '../support/sales.js';

/** Gives each of pg_catalog's relations, types, functions and operators a twin that fails when it is used. */
const SHADOWS = `SET check_function_bodies = off; CREATE SCHEMA shadow; GRANT USAGE ON SCHEMA shadow TO PUBLIC;
  DO $do$ DECLARE item record; BEGIN
    FOR item IN SELECT typname FROM pg_type WHERE typnamespace = 11 AND typname !~ '^_' LOOP
      EXECUTE format('CREATE TYPE shadow.%I AS ()', item.typname);
    END LOOP;
    FOR item IN SELECT proname, oidvectortypes(proargtypes) AS types FROM pg_proc
                 WHERE pronamespace = 11 AND NOT proargtypes::oid[] && '{cstring,internal,"\\"any\\""}'::regtype[]::oid[] LOOP
      BEGIN
        EXECUTE format($$CREATE FUNCTION shadow.%I(%s) RETURNS bool LANGUAGE plpgsql AS 'BEGIN RAISE ''shadow''; END'$$, item.proname, item.types);
      EXCEPTION WHEN OTHERS THEN NULL;
      END;
    END LOOP;
    FOR item IN SELECT oprname, oprleft::regtype AS l, oprright::regtype AS r, proname FROM pg_operator JOIN pg_proc p ON p.oid = oprcode
                 WHERE oprnamespace = 11 AND oprkind = 'b' LOOP
      BEGIN
        EXECUTE format('CREATE OPERATOR shadow.%s (LEFTARG = %s, RIGHTARG = %s, FUNCTION = shadow.%I)', item.oprname, item.l, item.r, item.proname);
      EXCEPTION WHEN OTHERS THEN NULL;
      END;
    END LOOP;
  END $do$`;

let as;
useStack({
  async setup(stack) {
    as = await logIn(stack, ['keeper', 'ana']);
    await stack.direct.query(`${SALES}; ${SHADOWS};
      CREATE VIEW mixed AS SELECT jsonb_build_array(7, shop) AS shop, day::timestamptz AS day, units::text AS units,
                                  units > 130 AS flag, shop AS label, 1.5 AS price FROM sales;
      CREATE VIEW ahead AS SELECT shop, day::date + 60 AS day, flag, label, price FROM mixed WHERE day < '2024-01-02';
      GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC;
      CREATE SCHEMA lab AUTHORIZATION keeper; GRANT USAGE ON SCHEMA lab TO PUBLIC;
      ALTER DEFAULT PRIVILEGES FOR ROLE keeper GRANT ALL ON TABLES TO ana`);
    for (const session of Object.values(as)) {
      await session(
        'CREATE TEMP TABLE name (); CREATE TEMP TABLE text (); SET search_path = lab, shadow, public, pg_catalog',
      );
    }
  },
});

test('models are made, called, listed, shared and dropped', async () => {
  await as.keeper('GRANT CREATE FORECAST ON SCHEMA lab TO ana');
  for (const session of [as.ana, as.keeper]) {
    await session(`${create('m')}; ${createByShop('m')}; GRANT FORECAST ROLE m!USER TO PUBLIC`);
    assert.deepEqual(forecastsOf(await session('CALL m!FORECAST(1)')), [160, 380]);
    assert.deepEqual(forecastsOf(await session('CALL m!FORECAST($1, $2)', ['south', 1])), [380]);
    for (const method of [
      'SHOW_SERIES',
      'SHOW_EVALUATION_METRICS',
      'SHOW_TRAINING_LOGS',
      'EXPLAIN_FEATURE_IMPORTANCE',
    ]) {
      assert.ok((await session(`CALL m!${method}()`)).length > 0);
    }
    assert.equal((await session("SHOW FORECAST LIKE 'M'; SELECT * FROM TABLE(RESULT_SCAN(-1))"))[0].name, 'm');
    await session(`CREATE TEMP VIEW ahead_of_m AS SELECT * FROM m!FORECAST_TOTALS(FORECASTING_UNTIL => '2024-03-01');
      ALTER FORECAST m RENAME TO n; ALTER FORECAST n SET COMMENT = 'renamed'; ${createByShop('n')}`);
    assert.deepEqual(forecastsOf(await session('TABLE ahead_of_m')), [160, 380]);
    await session('REVOKE FORECAST ROLE n!USER FROM PUBLIC; DROP FORECAST n CASCADE');
  }
  await as.keeper('REVOKE CREATE FORECAST ON SCHEMA lab FROM ana');
});

test('input of every kind is read', async () => {
  await as.keeper(createByShop('wide', { input: 'mixed' }));
  const call = "CALL wide!FORECAST(INPUT_DATA => TABLE(ahead), TIMESTAMP_COLNAME => 'day'";
  assert.equal((await as.keeper(`${call})`)).length, 2);
  assert.equal((await as.keeper(`${call}, SERIES_VALUE => ['7', 'north'])`)).length, 1);
});

test('so are holidays and labels, and a forecast with no model works', async () => {
  const holidays = "CUSTOM_HOLIDAYS => TABLE(SELECT 'fair' AS name, day, shop AS series FROM sales LIMIT 2)";
  await as.keeper(`CREATE ANOMALY_DETECTION watch(TABLE(SELECT *, false AS odd, 'US' AS region FROM sales), 'shop', 'day', 'units', 'odd',
    CONFIG_OBJECT => {'holiday_region_colname': 'region'}, ${holidays})`);
  assert.equal((await as.keeper('CALL watch!SIMULATE(1, PATHS => 2)')).length, 4);
  const adHoc =
    "FORECAST(INPUT_DATA => TABLE(north), TIMESTAMP_COLNAME => 'day', TARGET_COLNAME => 'units', FORECASTING_PERIODS => 1)";
  assert.deepEqual(forecastsOf(await as.ana(`SELECT * FROM TABLE(${adHoc})`)), [160]);
});

test('a table is replaced', async () => {
  await as.keeper('CREATE TABLE t AS SELECT 1 AS n; CREATE VIEW v AS TABLE t');
  await as.keeper('CREATE OR REPLACE TABLE t COPY GRANTS AS SELECT 2 AS n');
  assert.deepEqual(await as.ana('TABLE v'), [{ n: 2 }]);
});
