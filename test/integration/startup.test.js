import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { after, before, test } from 'node:test';
import fc from 'fast-check';
import { logIn, startGateway } from '../support/gateway.js';
import { PASSWORD, startPostgres, startProcess, temporaryFolder, urlFor, waitFor } from '../support/index.js';
import {
  cancelRequest,
  fieldsOf,
  frontend,
  GSSENC_REQUEST,
  int32,
  message,
  PROTOCOL_3_0,
  PROTOCOL_3_2,
  packet,
  RawClient,
  rowsOf,
  SSL_REQUEST,
  startupMessage,
  typesOf,
} from '../support/raw-client.js';

let postgres;
before(async () => {
  postgres = await startPostgres({ hba: 'host all all 127.0.0.1/32 password' });
});
after(() => postgres.stop());

async function assertWorks(client) {
  assert.deepEqual(rowsOf(await client.query('SELECT 1')), [['1']]);
}

test('the greeting is what Postgres sends, whichever protocol version and options are asked for', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  const comparable = ({ greeting }) => greeting.map(({ type, body }) => [type, type === 'K' ? body.length : body]);
  const logins = [{}, { version: PROTOCOL_3_2 }, { version: PROTOCOL_3_0 + 99, parameters: { '_pq_.new': 'on' } }];
  for (const login of logins) {
    const [direct, proxied] = [await logIn(postgres, login), await gateway.logIn(login)];
    direct.close();
    assert.deepEqual(comparable(proxied), comparable(direct));
    if (login.parameters) assert.match(typesOf(proxied.greeting), /^vR/);
    await assertWorks(proxied);
  }
});

test('with no certificate, GSSENCRequest and SSLRequest are declined and start-up goes on', async (t) => {
  const client = await (await startGateway(t, postgres.upstreamUrl)).open();
  for (const request of [GSSENC_REQUEST, SSL_REQUEST]) {
    client.send(request);
    assert.equal(String(await client.readBytes(1)), 'N');
  }
  await client.logIn({ user: 'postgres', password: PASSWORD });
  await assertWorks(client);
});

test('a second SSLRequest is refused', async (t) => {
  const client = await (await startGateway(t, postgres.upstreamUrl)).open();
  client.send(SSL_REQUEST);
  await client.readBytes(1);
  client.send(SSL_REQUEST);
  assert.equal(fieldsOf(await client.next()).C, '08P01');
});

test('start-up may arrive a byte at a time', async (t) => {
  const client = await (await startGateway(t, postgres.upstreamUrl)).open();
  await client.trickle(startupMessage({ user: 'postgres' }), frontend.password(PASSWORD));
  await client.until('Z');
  await assertWorks(client);
});

const BAD_OPENINGS = {
  'a packet with no terminator': [packet(PROTOCOL_3_0, 'user\0postgres'), '08P01'],
  'protocol 2': [startupMessage({ user: 'postgres' }, 0x20000), '0A000'],
  'a StartupMessage with no user': [startupMessage({ database: 'postgres' }), '28000'],
};

for (const [name, [bytes, code]] of Object.entries(BAD_OPENINGS)) {
  test(`${name} gets a FATAL and a closed connection`, async (t) => {
    const client = await (await startGateway(t, postgres.upstreamUrl)).open();
    client.send(bytes);
    const { S: severity, C: actual } = fieldsOf(await client.next());
    assert.deepEqual([severity, actual], ['FATAL', code]);
    assert.equal((await client.rest()).length, 0);
  });
}

test('an opening of an impossible length is closed in silence, as by Postgres', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  const http = Buffer.from('GET / HTTP/1.1\r\n\r\n');
  for (const bytes of [http, int32(10_005), frontend.end(), cancelRequest(Buffer.alloc(261))]) {
    for (const server of [postgres, gateway]) {
      const client = await RawClient.open(server);
      client.send(bytes);
      assert.equal((await client.rest()).length, 0);
    }
  }
});

test('a node-postgres program may end a client that is still connecting', async (t) => {
  const { port } = await startGateway(t, postgres.upstreamUrl);
  const program = `const client = new (require('pg').Client)('${urlFor(port)}'); client.connect().catch(() => {}); client.end();`;
  const { code, stderr } = await startProcess(process.execPath, ['-e', program]).exited;
  assert.equal(code, 0, stderr);
});

function withByte([piece, position, byte]) {
  const copy = Buffer.from(piece);
  copy[position % copy.length] = byte;
  return copy;
}

test('damaged start-ups harm neither the proxy nor another client', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  const bystander = await gateway.logIn();
  const hello = startupMessage({ user: 'postgres' });
  const pieces = [hello, SSL_REQUEST, GSSENC_REQUEST, cancelRequest(Buffer.alloc(8)), message('p', 'wrong\0')];
  const whole = fc.constantFrom(hello, ...pieces);
  const damaged = fc.tuple(whole, fc.nat(), fc.nat(255)).map(withByte);
  const junk = fc.uint8Array({ minLength: 1, maxLength: 30 });
  const writes = fc.array(fc.oneof(whole, damaged, junk), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(writes, fc.boolean(), async (chunks, reset) => {
    const client = await gateway.open();
    for (const chunk of chunks) {
      client.send(chunk);
      await new Promise((resolve) => setTimeout(resolve, 2));
    }
    if (reset) client.socket.resetAndDestroy();
    else client.socket.end();
    await client.rest();
  });
  await fc.assert(property, { seed: 1, numRuns: 150 * Number(process.env.FUZZ_FACTOR ?? 1) });

  await waitFor(() => gateway.connectionCount() === 1, 'every place to be given back');
  assert.doesNotMatch(gateway.logs(), /"level":50/);
  await assertWorks(bystander);
  await assertWorks(await gateway.logIn());
});

test('Postgres may be behind a Unix socket', async (t) => {
  const folder = temporaryFolder();
  const bridge = createServer((socket) => {
    const onward = connect(postgres.port, postgres.host).on('error', () => socket.destroy());
    socket.on('error', () => onward.destroy());
    socket.pipe(onward).pipe(socket);
  });
  await once(bridge.listen(`${folder.path}/.s.PGSQL.7777`), 'listening');
  t.after(() => bridge.close(() => folder.remove()));
  const gateway = await startGateway(t, `postgres://${encodeURIComponent(folder.path)}:7777?sslmode=require`);
  await assertWorks(await gateway.logIn());
});

test('a port in use is one clear line', async (t) => {
  const { port } = await startGateway(t, postgres.upstreamUrl);
  await assert.rejects(startGateway(t, postgres.upstreamUrl, { port }), {
    message: `cannot listen on 127.0.0.1 port ${port}: the port is already in use`,
  });
});

test('a server that takes the connection and says nothing is given up on', async (t) => {
  const mute = createServer((socket) => socket.on('error', () => {}).resume());
  await once(mute.listen(0, '127.0.0.1'), 'listening');
  t.after(() => mute.close());
  const gateway = await startGateway(t, `postgres://127.0.0.1:${mute.address().port}?connect_timeout=1`);
  await assert.rejects(gateway.logIn(), { code: '08006' });
  assert.match(gateway.logs(), /connect_timeout/);
});

test('while Postgres is down clients get a FATAL, and afterwards they get in again', async (t) => {
  const gateway = await startGateway(t, postgres.upstreamUrl);
  const old = await gateway.logIn();
  assert.equal(await gateway.checkUpstream(), true);

  // A smart shutdown waits for the old session, and turns new ones away meanwhile.
  const halted = postgres.halt('SIGTERM');
  await waitFor(() => postgres.logs().includes('smart shutdown'));
  await assert.rejects(gateway.logIn(), { code: '57P03' });
  assert.equal(await gateway.checkUpstream(), false);
  old.close();
  await halted;

  await assert.rejects(gateway.logIn(), { code: '08006', severity: 'FATAL', message: /could not connect to Postgres/ });
  assert.match(gateway.logs(), /ECONNREFUSED/);
  assert.equal(await gateway.checkUpstream(), false);

  await postgres.restart();
  await assertWorks(await gateway.logIn());
});
