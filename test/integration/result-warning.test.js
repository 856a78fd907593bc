import assert from 'node:assert/strict';
import { test } from 'node:test';
import { useStack } from '../support/index.js';
import { create, forecastsOf, noticesOf, SALES } from '../support/sales.js';

const stack = useStack({ setup: ({ rows }) => rows(`${SALES}; ${create('m')}`) });
const CALL = 'CALL m!FORECAST(1)';
const SCAN = 'SELECT * FROM TABLE(RESULT_SCAN(-1))';
const WARNING = ['WARNING: result -1 is that of CALL m!FORECAST, although another query has returned rows since'];

/** The last query must give the CALL's rows. */
async function warningsOf(...queries) {
  const notices = await noticesOf(stack.client, async () => {
    for (const query of queries.slice(0, -1)) await stack.rows(query);
    assert.deepEqual(forecastsOf(await stack.rows(queries.at(-1))), [160]);
  });
  return notices.map(({ severity, message }) => `${severity}: ${message}`);
}

test('RESULT_SCAN warns once when an ordinary query has returned rows in between', async () => {
  for (const queries of [
    [CALL, 'SELECT 42', SCAN],
    [`${CALL}; SELECT 42`, SCAN],
    [`${CALL}; SHOW work_mem; ${SCAN}`],
    [CALL, { text: 'SELECT $1::int', values: [42] }, { text: `${SCAN} LIMIT $1`, values: [1] }],
    [`BEGIN ${CALL}; SELECT 42; LET id := SQLID; END`, 'SELECT * FROM TABLE(RESULT_SCAN(:id))'],
  ]) {
    assert.deepEqual(await warningsOf(...queries), WARNING, JSON.stringify(queries));
  }
});

test('it is silent after rows that came before, statements without rows, other scans, and for an id', async () => {
  for (const queries of [
    ['SELECT 42', CALL, SCAN, SCAN],
    [{ text: 'CALL m!FORECAST($1)', values: [1] }, SCAN],
    [`SELECT 42; ${CALL}; CREATE TEMP TABLE t AS SELECT 42`, 'SELECT WHERE false', 'INSERT INTO t VALUES (1)', SCAN],
    [`BEGIN ${CALL}; LET id := SQLID; END`, 'SELECT 42', 'SELECT * FROM TABLE(RESULT_SCAN(:id))'],
  ]) {
    assert.deepEqual(await warningsOf(...queries), [], JSON.stringify(queries));
  }
});
