import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isLoopback } from '../../../dist/proxy/startup/trust-guard.js';

test('loopback addresses are local', () => {
  for (const address of ['127.0.0.1', '127.255.3.4', '::1', '0:0:0:0:0:0:0:1', '::ffff:127.0.0.1']) {
    assert.equal(isLoopback(address), true, address);
  }
});

test('every other address is remote, and so is an unknown one', () => {
  const addresses = ['128.0.0.1', '10.127.0.1', '0.0.0.0', '::', '::11', '1::1', '::ffff:10.0.0.1', '::127.0.0.1'];
  for (const address of [...addresses, 'fe80::1%lo', 'localhost', '127.example', '', undefined]) {
    assert.equal(isLoopback(address), false, address);
  }
});
