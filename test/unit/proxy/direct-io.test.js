import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { test } from 'node:test';
import { DirectWriter, readDirectly } from '../../../dist/proxy/session/direct-io.js';
import { waitFor } from '../../support/wait-for.js';

/** The two ends of a loopback connection: the one that was accepted, and the one that dialled. */
async function socketPair(t) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const dialled = connect(server.address().port, '127.0.0.1');
  const [[accepted]] = await Promise.all([once(server, 'connection'), once(dialled, 'connect')]);
  server.close();
  t.after(() => {
    accepted.destroy();
    dialled.destroy();
  });
  return [accepted, dialled];
}

test('on this Node, plain sockets do bypass their streams', { skip: process.platform === 'win32' }, async (t) => {
  const [accepted, dialled] = await socketPair(t);
  for (const [from, to] of [
    [accepted, dialled],
    [dialled, accepted],
  ]) {
    const streamed = [t.mock.method(from, 'write'), t.mock.method(to, 'push')];
    const heard = new Promise((resolve) => readDirectly(to, (chunk) => resolve(chunk.toString())));
    new DirectWriter(from).write(Buffer.from('hello'));
    assert.equal(await heard, 'hello');
    assert.deepEqual(
      streamed.map(({ mock }) => mock.callCount()),
      [0, 0],
    );
  }
});

test('bytes that the stream already holds come first', async (t) => {
  const [reader, writer] = await socketPair(t);
  writer.write('early ');
  await waitFor(() => reader.readableLength > 0, 'the stream to hold bytes');
  let heard = '';
  readDirectly(reader.pause(), (chunk) => {
    heard += chunk;
  });
  writer.end('late');
  await once(reader.resume(), 'end');
  assert.equal(heard, 'early late');
});

test('lent chunks that must wait for a full socket arrive whole and in order', async (t) => {
  const [[inlet, source], [outlet, sink]] = [await socketPair(t), await socketPair(t)];
  const writer = new DirectWriter(outlet);
  readDirectly(inlet, (chunk) => writer.write(chunk));
  const sent = randomBytes(32 * 1024 * 1024);
  source.end(sent);
  await once(inlet, 'end');
  assert.ok(outlet.writableLength > 0, 'the socket should have filled up');
  outlet.end();
  assert.ok(sent.equals(Buffer.concat(await sink.toArray())));
});

test('a closed socket writes nothing to whichever socket gets its descriptor next', async (t) => {
  const closed = await socketPair(t);
  const writers = closed.map((socket) => new DirectWriter(socket));
  await Promise.all(closed.map((socket) => once(socket.destroy(), 'close')));
  const others = await socketPair(t);
  const heard = others.map((socket) => socket.toArray());
  for (const writer of writers) writer.write(Buffer.from('stray'));
  for (const socket of others) socket.end();
  assert.deepEqual(await Promise.all(heard), [[], []]);
});

test("a peer's reset is reported as the socket's error", async (t) => {
  const [socket, peer] = await socketPair(t);
  const writer = new DirectWriter(socket);
  socket.on('error', () => {});
  peer.resetAndDestroy();
  await waitFor(() => writer.write(Buffer.from('x')) && socket.destroyed, 'the socket to fail');
  assert.match(socket.errored.code, /ECONNRESET|EPIPE/);
});

test('deferred bytes go once, in front of the next that are written', async (t) => {
  const [outlet, sink] = await socketPair(t);
  const writer = new DirectWriter(outlet);
  for (const text of ['one ', 'two ']) writer.writeWithNext(Buffer.from(text));
  for (const text of ['three ', 'four']) writer.write(Buffer.from(text));
  outlet.end();
  assert.equal(Buffer.concat(await sink.toArray()).toString(), 'one two three four');
});
