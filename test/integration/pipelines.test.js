// Random pipelines with statements of ours get the replies that Postgres gives to ordinary ones of the same shape.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { PASSWORD, useStack } from '../support/index.js';
import { frontend, RawClient } from '../support/raw-client.js';
import { create, SALES } from '../support/sales.js';

const stack = useStack({
  setup: ({ client }) => client.query(`${SALES}; ${create('line')}; CREATE TABLE log (n int)`),
});
const { parse, bind, describe, execute, close, flush, sync, query, copyData, copyDone, copyFail } = frontend;
const runs = { seed: 5, numRuns: 60 * Number(process.env.FUZZ_FACTOR ?? 1) };
const SILENCE_MS = 10_000;
const LAST = 'the last statement';

const OURS = { rows: 'CALL line!FORECAST(2)', missing: 'CALL nothing!FORECAST(2)' };
const ORDINARY = { rows: 'SELECT generate_series(1, 2)', missing: 'SELECT * FROM nothing' };
const run = (text) => [parse({ text }), bind(), execute()];
const COPY = 'COPY log FROM STDIN';

/** Each gives messages, from the statements to use. */
const STEPS = {
  sync: () => [sync()],
  flush: () => [flush()],
  begin: () => [query('BEGIN')],
  rollback: () => [sync(), query('ROLLBACK')],
  ordinary: () => run('SELECT 1'),
  ordinaryError: () => run('SELEC'),
  rows: ({ rows }) => run(rows),
  missing: ({ missing }) => run(missing),
  // A Query that fails in the middle of a pipeline ends it, so these start afresh.
  simple: ({ rows }) => [sync(), query(rows)],
  script: ({ rows, missing }) => [sync(), query(`SELECT 1; ${rows}; ${missing}; SELECT 2`)],
  prepare: ({ rows }) => [parse({ name: 's', text: rows })],
  prepareOrdinary: () => [parse({ name: 's', text: 'SELECT 1' })],
  describe: () => [describe({ type: 'S', name: 's' })],
  open: () => [bind({ statement: 's', portal: 'p' })],
  describePortal: () => [describe({ type: 'P', name: 'p' })],
  fetch: () => [execute({ portal: 'p', rows: 1 })],
  closePortal: () => [close({ type: 'P', name: 'p' })],
  close: () => [close({ type: 'S', name: 's' })],
  deallocate: () => run('DEALLOCATE ALL'),
  deallocateAfterParse: ({ rows }) => [
    parse({ text: rows }),
    ...[parse({ name: 'd', text: 'DEALLOCATE ALL' }), bind({ statement: 'd' }), execute()],
    ...[bind(), execute()],
  ],
  copy: () => [...run(COPY), copyData(Buffer.from('1\n')), copyDone()],
  copyWithSync: () => [...run(COPY), sync(), copyData(Buffer.from('1\n')), copyDone()],
  copyBadRow: () => [...run(COPY), sync(), copyData(Buffer.from('x\n')), copyDone(), sync()],
  copyGivenUp: () => [query(COPY), copyFail('no')],
  copyInScript: ({ rows }) => [sync(), query(`${COPY}; ${rows}`), copyData(Buffer.from('1\n')), copyDone()],
};

/** The replies' types, with the transaction's state after each ReadyForQuery. */
async function replies(port, steps, statements) {
  const client = await RawClient.connect({ port, user: 'postgres', password: PASSWORD });
  client.socket.setTimeout(SILENCE_MS, () => client.close());
  const messages = steps.flatMap((step) => STEPS[step](statements));
  client.send(...messages, sync(), query('ROLLBACK'), query(`SELECT '${LAST}'`));
  let seen = '';
  for (let reply = await client.next(); !reply.body.includes(LAST); reply = await client.next()) {
    seen += reply.type === 'Z' ? `Z${reply.body.toString().toLowerCase()} ` : reply.type;
  }
  client.close();
  return seen;
}

test('any pipeline with statements of ours is answered as Postgres would', async () => {
  const pipelines = fc.array(fc.constantFrom(...Object.keys(STEPS)), { minLength: 4, maxLength: 16, size: 'max' });
  await fc.assert(
    fc.asyncProperty(pipelines, async (steps) => {
      assert.equal(await replies(stack.proxy.port, steps, OURS), await replies(stack.postgres.port, steps, ORDINARY));
    }),
    runs,
  );
});

test('the unnamed statement outlives DEALLOCATE ALL, as in Postgres', async () => {
  const steps = ['deallocateAfterParse'];
  const expected = await replies(stack.postgres.port, steps, ORDINARY);
  assert.match(expected, /^112C2DDC/);
  assert.equal(await replies(stack.proxy.port, steps, OURS), expected);
});
