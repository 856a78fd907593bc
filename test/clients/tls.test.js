import assert from 'node:assert/strict';
import { randomBytes, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { after, before, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { certificateHash } from '../../dist/proxy/startup/certificate-hash.js';
import { EC_KEY, makeCertificate } from '../support/certificates.js';
import { startGateway } from '../support/gateway.js';
import { connect, PASSWORD, startPostgres, startProcess, temporaryFolder, urlFor, waitFor } from '../support/index.js';
import {
  cancelRequest,
  fieldsOf,
  frontend,
  int32,
  message,
  RawClient,
  rowsOf,
  SSL_REQUEST,
  startupMessage,
} from '../support/raw-client.js';
import { startSleeping } from '../support/sleeping.js';

const BACKEND_HAS_TLS = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
const LOGIN = { user: 'postgres', password: PASSWORD };
/** SASLprep changes the ligature and the no-break space. */
const ODD_PASSWORD = 'größe\u00a0\ufb01 "$\\';

const folder = temporaryFolder();
process.env.HOME = folder.path;
const authority = makeCertificate(folder.path, 'authority');
const stranger = makeCertificate(folder.path, 'stranger');
const same = makeCertificate(folder.path, 'database', { issuer: authority });
const another = makeCertificate(folder.path, 'proxy', { issuer: authority });

let postgres;
before(async () => {
  const hba = [
    'hostssl all plain_only 127.0.0.1/32 reject',
    'hostnossl all tls_only 127.0.0.1/32 reject',
    'host all by_md5 127.0.0.1/32 md5',
    'host all all 127.0.0.1/32 scram-sha-256',
  ];
  postgres = await startPostgres({ hba, ssl: same });
  await postgres.query(`
    CREATE ROLE plain_only LOGIN PASSWORD '${PASSWORD}';
    CREATE ROLE tls_only LOGIN PASSWORD '${PASSWORD}';
    CREATE ROLE odd LOGIN PASSWORD '${ODD_PASSWORD}';
    SET password_encryption = md5;
    CREATE ROLE by_md5 LOGIN PASSWORD '${PASSWORD}'`);
});
after(async () => {
  await postgres.stop();
  folder.remove();
});

const gatewayWith = (t, query, certificate) =>
  startGateway(t, `${postgres.upstreamUrl}?${query}`, { tls: certificate });

function startPsql({ port }, commands, { user = 'postgres', password = PASSWORD, settings = '' } = {}) {
  const args = ['-XAtw', `host=127.0.0.1 port=${port} user=${user} dbname=postgres ${settings}`];
  return startProcess('psql', [...args, ...commands.flatMap((sql) => ['-c', sql])], { env: { PGPASSWORD: password } });
}

/** Which legs have TLS, or else psql's complaint. */
async function legsOf(gateway, login) {
  const { code, stdout, stderr } = await startPsql(gateway, ['\\conninfo', BACKEND_HAS_TLS], login).exited;
  if (code !== 0) throw new Error(stderr);
  return { client: /SSL/.test(stdout), postgres: stdout.endsWith('t\n') };
}

async function secured(options) {
  const socket = tls.connect({ host: '127.0.0.1', ca: authority.cert, ...options });
  await once(socket, 'secureConnect');
  return new RawClient(socket);
}

const openDirectTls = ({ port }) => secured({ port, ALPNProtocols: ['postgresql'] });

const TABLE = [
  ['plain to plain', undefined, 'disable'],
  ['TLS to plain', another, 'disable'],
  ['plain to TLS', undefined, 'require'],
  ['TLS to TLS with the same certificate', same, 'require'],
  ['TLS to TLS with another certificate', another, 'require'],
];

for (const [row, certificate, sslMode] of TABLE) {
  test(`${row}: psql gets in with its defaults, and not with a wrong password`, async (t) => {
    const gateway = await gatewayWith(t, `sslmode=${sslMode}`, certificate);
    const expected = { client: certificate !== undefined, postgres: sslMode === 'require' };
    assert.deepEqual(await legsOf(gateway), expected);
    assert.deepEqual(await legsOf(gateway, { user: 'by_md5' }), expected);
    assert.deepEqual(await legsOf(gateway, { user: 'odd', password: ODD_PASSWORD }), expected);
    await assert.rejects(legsOf(gateway, { password: 'wrong-password' }), /password authentication failed/);
    await assert.rejects(legsOf(gateway, { password: '' }), /no password supplied/);
    assert.doesNotMatch(gateway.logs(), /test-password|wrong-password|größe|PRIVATE KEY|"level":50/);
  });
}

test('channel binding holds end to end with the same certificate, and only then', async (t) => {
  const login = { settings: 'channel_binding=require' };
  assert.deepEqual(await legsOf(await gatewayWith(t, '', same), login), { client: true, postgres: true });
  await assert.rejects(legsOf(await gatewayWith(t, '', another), login), /channel binding required/);
});

test('the password is asked for only inside TLS, and an empty one is refused', async (t) => {
  const gateway = await gatewayWith(t, 'sslmode=require', another);
  const plain = await gateway.logIn();
  assert.deepEqual(plain.greeting[0].body, Buffer.concat([int32(10), Buffer.from('SCRAM-SHA-256\0\0')]));
  await assert.rejects((await openDirectTls(gateway)).logIn({ ...LOGIN, password: '' }), { code: '28P01' });
});

test('where the proxy runs SCRAM, every password works that works directly', async (t) => {
  const gateway = await gatewayWith(t, 'sslmode=require', another);
  const refusals = () => postgres.logs().split('password authentication failed').length;
  // Unassigned in SASLprep's Unicode; mixed directions; a control; nothing left; a soft hyphen.
  const usual = ['price²€₹', '²😀', 'ﬁשלום', '²\u0007', '\u00ad', 'a\u00adb²'];
  for (const password of [...usual, 'ᴬ²', 'a\u0341', 'ℵa']) {
    await postgres.query(`DROP ROLE IF EXISTS prepared; CREATE ROLE prepared LOGIN PASSWORD '${password}'`);
    const before = refusals();
    await legsOf(gateway, { user: 'prepared', password });
    if (usual.includes(password)) assert.equal(refusals(), before, password);
    await assert.rejects(legsOf(gateway, { user: 'prepared', password: `${password}!` }), /authentication failed/);
    await waitFor(() => refusals() > before);
  }
});

test("the proxy's SCRAM works with any signature on Postgres's certificate, bound to it where it can be", async (t) => {
  const digests = ['sha1', 'sha224', 'sha384'];
  const unbound = ['ed25519', `${EC_KEY} -sha3-256`];
  const rsa = ['-sha512', '-sha3-256', '-sha3-512', '-sha384 -sigopt rsa_padding_mode:pss'].map(
    (option) => `rsa:2048 ${option}`,
  );
  for (const key of [...digests.map((digest) => `${EC_KEY} -${digest}`), ...rsa, ...unbound]) {
    const ssl = makeCertificate(folder.path, 'signed', { key });
    assert.equal(certificateHash(new X509Certificate(ssl.cert).raw) === null, unbound.includes(key), key);
    const server = await startPostgres({ hba: 'host all all 127.0.0.1/32 scram-sha-256', ssl });
    t.after(() => server.stop());
    const gateway = await startGateway(t, `${server.upstreamUrl}?sslmode=require`, { tls: another });
    assert.deepEqual(await legsOf(gateway), { client: true, postgres: true }, key);
  }
});

test('a plain client that could bind a channel gets in as it would directly, or is told what to set', async (t) => {
  const open = ({ port }, user) => connect(urlFor(port, { user }), { enableChannelBinding: true });
  const preferring = await gatewayWith(t, 'sslmode=prefer');
  const client = await open(preferring, 'postgres');
  assert.deepEqual((await client.query(BACKEND_HAS_TLS)).rows, [{ ssl: false }]);
  await client.end();
  const told = { code: '28000', hint: /enableChannelBinding/ };
  await assert.rejects(open(preferring, 'tls_only'), told);
  await assert.rejects(open(await gatewayWith(t, 'sslmode=require'), 'postgres'), told);
});

test('a server that skips its half of SCRAM is not believed', async (t) => {
  const impostor = createServer(async (plain) => {
    await once(plain, 'data');
    plain.write('S');
    const socket = new tls.TLSSocket(plain, { isServer: true, ...stranger }).on('error', () => {});
    const offer = message('R', Buffer.concat([int32(10), Buffer.from('SCRAM-SHA-256-PLUS\0\0')]));
    const replies = [offer, Buffer.concat([message('R', int32(0)), message('Z', 'I')])];
    socket.on('data', () => socket.write(replies.shift()));
  });
  await once(impostor.listen(0, '127.0.0.1'), 'listening');
  t.after(() => impostor.close());
  const gateway = await startGateway(t, `postgres://127.0.0.1:${impostor.address().port}`, { tls: another });
  await assert.rejects((await openDirectTls(gateway)).logIn(LOGIN), /did not complete the SCRAM exchange/);
});

test('where TLS is required, psql verifies the proxy, a plain client is refused and Ctrl-C still works', async (t) => {
  const gateway = await gatewayWith(t, 'sslmode=require', { ...another, required: true });
  await assert.rejects(legsOf(gateway, { settings: 'sslmode=disable' }), /pg-forecast requires TLS/);
  const settings = `sslmode=verify-full sslrootcert=${authority.certFile}`;
  const psql = startPsql(gateway, ['SELECT pg_sleep(600)'], { settings });
  await waitFor(async () => (await postgres.query("SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'")).length);
  assert.match((await psql.kill('SIGINT')).stderr, /canceling statement due to user request/);
});

test('direct TLS carries a session and a cancel', async (t) => {
  const gateway = await gatewayWith(t, 'sslmode=require', another);
  const client = await openDirectTls(gateway);
  await client.logIn(LOGIN);
  await startSleeping(client, postgres);
  const canceller = await openDirectTls(gateway);
  canceller.send(cancelRequest(client.cancelKey));
  await canceller.rest();
  assert.equal(fieldsOf((await client.until('E')).at(-1)).C, '57014');
});

test('with TLS on both legs, reads bypass the streams, and wait for a slow peer in either direction', async (t) => {
  const client = await openDirectTls(await gatewayWith(t, 'sslmode=require', another));
  await client.logIn(LOGIN);
  const pushes = t.mock.method(tls.TLSSocket.prototype, 'push');
  const text = randomBytes(12 * 2 ** 20).toString('hex');
  client.send(frontend.query('SELECT pg_sleep(0.3)'), frontend.query(`SELECT '${text}'`));
  await sleep(1000);
  await client.until('Z');
  assert.ok(rowsOf(await client.until('Z'))[0][0] === text);
  assert.ok(pushes.mock.calls.every((call) => call.this === client.socket || call.arguments[0] === null));
});

test('direct TLS needs the ALPN protocol, and a certificate', async (t) => {
  const { port } = await gatewayWith(t, '', another);
  await assert.rejects((await secured({ port })).logIn(LOGIN), { code: '08P01', message: /ALPN/ });
  await assert.rejects(secured({ port, ALPNProtocols: ['h2'] }));
  await assert.rejects(openDirectTls(await gatewayWith(t, '')), { code: 'ECONNRESET' });
});

test('bytes between SSLRequest and the handshake close the connection', async (t) => {
  const gateway = await gatewayWith(t, '', another);
  const eager = await gateway.open();
  eager.send(SSL_REQUEST, startupMessage({ user: 'postgres' }));
  assert.match(fieldsOf(await eager.next()).M, /unencrypted data/);

  const late = await gateway.open();
  late.send(SSL_REQUEST);
  assert.equal(String(await late.readBytes(1)), 'S');
  late.send(startupMessage({ user: 'postgres' }));
  await late.rest();
  assert.equal(gateway.connectionCount(), 0);
});

test('a handshake that is abandoned, or never begun, is cleaned up', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl, { tls: another, authTimeoutMs: 1000 });
  await assert.rejects(secured({ port: gateway.port, ca: stranger.cert, ALPNProtocols: ['postgresql'] }));
  const stalled = await gateway.open();
  stalled.send(SSL_REQUEST);
  assert.equal(String(await stalled.rest()), 'S');
  assert.doesNotMatch(gateway.logs(), /"level":50/);
});

test('a damaged TLS record ends its session', async (t) => {
  const gateway = await gatewayWith(t, '', another);
  const { socket } = await gateway.open();
  const client = await secured({ socket, ALPNProtocols: ['postgresql'] });
  await client.logIn(LOGIN);
  socket.write(Buffer.concat([Buffer.from([0x17, 3, 3, 0, 32]), Buffer.alloc(32)]));
  await client.rest();
  client.close();
  await waitFor(() => gateway.connectionCount() === 0);
});

test('the process survives closing from inside a TLS callback', async (t) => {
  for (let round = 0; round < 20; round++) {
    const gateway = await gatewayWith(t, 'sslmode=require', another);
    await assert.rejects((await openDirectTls(gateway)).logIn({ user: 'plain_only' }), { code: '28000' });
    assert.equal(await gateway.checkUpstream(), true);
    await gateway.close();
  }
});

test('a server that stalls in the handshake is given up on', async (t) => {
  const stalling = createServer((socket) => socket.on('error', () => {}).once('data', () => socket.write('S')));
  await once(stalling.listen(0, '127.0.0.1'), 'listening');
  t.after(() => stalling.close());
  const url = `postgres://127.0.0.1:${stalling.address().port}?sslmode=require&connect_timeout=1`;
  await assert.rejects((await startGateway(t, url)).logIn(), { code: '08006' });
});

const MODES = [
  ['', 'postgres', 't'],
  ['sslmode=prefer', 'plain_only', 'f'],
  [`sslmode=prefer&sslrootcert=${stranger.certFile}`, 'postgres', 'f'],
  ['sslmode=allow', 'postgres', 'f'],
  ['sslmode=allow', 'tls_only', 't'],
  ['sslmode=disable', 'tls_only', { code: '28000' }],
  ['sslmode=require', 'plain_only', { code: '28000' }],
  [`sslmode=require&sslrootcert=${stranger.certFile}`, 'postgres', { code: '08006' }],
  [`sslmode=verify-ca&sslrootcert=${authority.certFile}&host=localhost`, 'postgres', 't'],
  [`sslmode=verify-ca&sslrootcert=${stranger.certFile}`, 'postgres', { code: '08006' }],
  [`sslmode=verify-full&sslrootcert=${authority.certFile}`, 'postgres', 't'],
  [`sslmode=verify-full&sslrootcert=${authority.certFile}&host=localhost`, 'postgres', { code: '08006' }],
  ['sslrootcert=system', 'postgres', { code: '08006', message: /could not set up TLS/ }],
];

for (const [query, user, expected] of MODES) {
  test(`upstream "${query.replace(folder.path, '')}" as ${user}`, async (t) => {
    const attempt = (await gatewayWith(t, query)).logIn({ user });
    if (typeof expected === 'string')
      assert.deepEqual(rowsOf(await (await attempt).query(BACKEND_HAS_TLS)), [[expected]]);
    else await assert.rejects(attempt, expected);
  });
}

test('sslmode=require refuses a server with no TLS', async (t) => {
  const plainOnly = await gatewayWith(t, '');
  const gateway = await startGateway(t, `postgres://127.0.0.1:${plainOnly.port}?sslmode=require`);
  await assert.rejects(gateway.logIn(), { code: '08006' });
  assert.match(gateway.logs(), /does not support TLS/);
  assert.equal(await gateway.checkUpstream(), false);
});

test('a key that is empty, junk or for another certificate is one clear line', async (t) => {
  for (const key of ['', 'junk', stranger.key]) {
    await assert.rejects(gatewayWith(t, '', { cert: another.cert, key }), {
      message: /^cannot use the TLS certificate and key .*$/,
    });
  }
});
