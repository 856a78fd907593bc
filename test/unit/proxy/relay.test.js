import assert from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import { Relay } from '../../../dist/proxy/session/relay.js';
import { message } from '../../support/raw-client.js';

test('a message of ours waits for the end of one that is going by, wherever that was cut', () => {
  const [notice, ours, ready] = [message('N', 'Mlong\0\0'), message('C', 'SELECT 1\0'), message('Z', 'I')];
  for (let cut = 5; cut < notice.length - 1; cut++) {
    const client = new PassThrough();
    const relay = new Relay({ client, backend: new PassThrough(), parameters: new Map() }, { idle() {} });
    relay.fromBackend(notice.subarray(0, cut));
    relay.toClient(ours);
    relay.fromBackend(notice.subarray(cut, cut + 1));
    relay.fromBackend(Buffer.concat([notice.subarray(cut + 1), ready]));
    assert.deepEqual(client.read(), Buffer.concat([notice, ours, ready]));
  }
});
