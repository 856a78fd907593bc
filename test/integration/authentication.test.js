import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { startGateway } from '../support/gateway.js';
import { queryOnce, startPostgres, waitFor } from '../support/index.js';
import { urlFor } from '../support/postgres.js';
import { fieldsOf, frontend, int32, rowsOf, startupMessage } from '../support/raw-client.js';

const SECRET = 'correct hörse';
const METHODS = { by_password: 'password', by_md5: 'md5', by_scram: 'scram-sha-256' };
const REMOTE = { isLocalAddress: () => false };

let postgres;
before(async () => {
  const rules = Object.entries({ ...METHODS, banned: 'reject', all: 'trust' });
  postgres = await startPostgres({ hba: rules.map(([user, method]) => `host all ${user} 127.0.0.1/32 ${method}`) });
  await postgres.query(`
    CREATE TABLE visits (n int);
    CREATE ROLE by_password LOGIN PASSWORD '${SECRET}';
    CREATE ROLE by_scram LOGIN PASSWORD '${SECRET}';
    SET password_encryption = md5;
    CREATE ROLE by_md5 LOGIN PASSWORD '${SECRET}'`);
});
after(() => postgres.stop());

const whoAmI = (gateway, login) => queryOnce(urlFor(gateway.port, login), 'SELECT current_user AS name');

for (const [user, method] of Object.entries(METHODS)) {
  test(`${method}: only the right password gets a remote client in, and no password is logged`, async (t) => {
    const gateway = await startGateway(t, postgres.upstreamUrl, REMOTE);
    assert.deepEqual(await whoAmI(gateway, { user, password: SECRET }), [{ name: user }]);
    await assert.rejects(whoAmI(gateway, { user, password: 'wrong hörse' }), { code: '28P01', severity: 'FATAL' });
    assert.match(gateway.logs(), new RegExp(`"user":"${user}".*"sqlState":"28P01"`));
    assert.doesNotMatch(gateway.logs(), /hörse/);
  });
}

test('trust admits a loopback client', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  assert.deepEqual(await whoAmI(gateway, { password: '' }), [{ name: 'postgres' }]);
});

test('trust admits a remote client only if the operator opts in', async (t) => {
  const guarded = await startGateway(t, postgres.upstreamUrl, REMOTE);
  await assert.rejects(whoAmI(guarded), { code: '28000', severity: 'FATAL', hint: /--allow-remote-trust/ });
  const open = await startGateway(t, postgres.upstreamUrl, { ...REMOTE, allowRemoteTrust: true });
  assert.deepEqual(await whoAmI(open), [{ name: 'postgres' }]);
});

test('the guard holds for replication connections', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl, REMOTE);
  await assert.rejects(gateway.logIn({ parameters: { replication: 'database' } }), { hint: /--allow-remote-trust/ });
});

test('a statement sent along with the StartupMessage runs only for a client that is admitted', async (t) => {
  const eager = (n) => [startupMessage({ user: 'postgres' }), frontend.query(`INSERT INTO visits VALUES (${n})`)];
  const refused = await (await startGateway(t, postgres.upstreamUrl, REMOTE)).open();
  refused.send(...eager(1));
  assert.equal(fieldsOf(await refused.next()).C, '28000');
  assert.equal((await refused.rest()).length, 0);

  const admitted = await (await startGateway(t, postgres.upstreamUrl)).open();
  admitted.send(...eager(2));
  await admitted.until('Z');
  await admitted.until('Z');
  assert.deepEqual(rowsOf(await admitted.query('TABLE visits')), [['2']]);
});

test("Postgres's own refusals reach the client, before and after authentication", async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  await assert.rejects(gateway.logIn({ user: 'banned' }), { code: '28000', message: /pg_hba.conf rejects/ });
  await assert.rejects(gateway.logIn({ database: 'nowhere' }), { code: '3D000' });
});

test('a challenge takes only a password message, of a bounded size', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  for (const answer of [frontend.query('SELECT 1'), Buffer.concat([Buffer.from('p'), int32(65_540)])]) {
    const client = await gateway.open();
    client.send(startupMessage({ user: 'by_password', database: 'postgres' }));
    await client.until('R');
    client.send(answer);
    assert.equal(fieldsOf(await client.next()).C, '08P01');
  }
});

test('a client that never answers, or never speaks, is dropped at the deadline', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl, { authTimeoutMs: 300 });
  const [silent, stalled] = [await gateway.open(), await gateway.open()];
  stalled.send(startupMessage({ user: 'by_scram' }));
  for (const client of [silent, stalled]) {
    assert.equal(fieldsOf((await client.until('E')).at(-1)).C, '57014');
    await client.rest();
  }
  await waitFor(() => gateway.connectionCount() === 0);
});

test('the deadline does not end a session', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl, { authTimeoutMs: 1500 });
  const client = await gateway.logIn();
  assert.deepEqual(rowsOf(await client.query('SELECT 1 FROM pg_sleep(1.6)')), [['1']]);
});
