import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/common/errors.js';
import { encodeFatal, messageLength, parseMessage } from '../../../dist/wire/startup-messages.js';
import {
  encodeCancelRequest,
  isReplication,
  packetLength,
  parseStartupPacket,
} from '../../../dist/wire/startup-packets.js';
import { cancelRequest, fieldsOf, int32, PROTOCOL_3_0, packet, startupMessage } from '../../support/raw-client.js';

const RUNS = { seed: 1, numRuns: 500 * Number(process.env.FUZZ_FACTOR ?? 1) };
const VIOLATION = { code: '08P01' };

test('a StartupMessage gives back its parameters, under any minor version', () => {
  const text = fc.string({ unit: 'grapheme' });
  const parameters = fc.dictionary(fc.string({ minLength: 1 }), text, { minKeys: 1 });
  const property = fc.property(parameters, fc.nat(0xffff), (sent, minor) => {
    const parsed = parseStartupPacket(startupMessage(sent, PROTOCOL_3_0 + minor));
    assert.deepEqual([...parsed.parameters], Object.entries(sent));
  });
  fc.assert(property, RUNS);
});

test('a body is accepted exactly when it is pairs of strings and a closing NUL', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom('a', '\0'), maxLength: 9 }), (body) => {
    const parse = () => parseStartupPacket(packet(PROTOCOL_3_0, body));
    if (/^(a+,a*,)*,$/.test(body.replaceAll('\0', ','))) assert.equal(parse().kind, 'startup');
    else assert.throws(parse, VIOLATION);
  });
  fc.assert(property, RUNS);
});

test('cancel keys are opaque, with secrets of up to 256 bytes', () => {
  const property = fc.property(fc.uint8Array({ minLength: 5, maxLength: 260, size: 'max' }), (bytes) => {
    const request = cancelRequest(bytes);
    assert.deepEqual(encodeCancelRequest(parseStartupPacket(request).key), request);
  });
  fc.assert(property, RUNS);
  assert.equal(parseStartupPacket(cancelRequest(Buffer.alloc(260))).key.length, 260);
  for (const size of [0, 4, 261]) assert.throws(() => parseStartupPacket(cancelRequest(Buffer.alloc(size))), VIOLATION);
});

test('lengths are checked before anything is read', () => {
  for (const length of [8, 10_004]) assert.equal(packetLength(int32(length)), length);
  for (const length of [0, 7, 10_005, 0xffffffff]) assert.throws(() => packetLength(int32(length)), VIOLATION);
  const header = (length) => Buffer.concat([Buffer.from('p'), int32(length)]);
  assert.equal(messageLength(header(104), 100), 105);
  for (const length of [3, 105, 0x80000000]) assert.throws(() => messageLength(header(length), 100), VIOLATION);
});

test('the replication parameter is read as Postgres reads it', () => {
  const asks = (parameters) => isReplication(parseStartupPacket(startupMessage({ user: 'ann', ...parameters })));
  assert.equal(asks({}), false);
  for (const replication of ['database', 'true', 'on', 'Y', '1']) assert.equal(asks({ replication }), true);
  for (const replication of ['false', 'F', 'off', 'no', '0']) assert.equal(asks({ replication }), false);
});

test('a FATAL carries its code, message and hint', () => {
  const raw = encodeFatal(new SqlError('28000', 'größe', { hint: 'try again' }));
  assert.equal(messageLength(raw, 1000), raw.length);
  assert.deepEqual(fieldsOf(parseMessage(raw)), { S: 'FATAL', V: 'FATAL', C: '28000', M: 'größe', H: 'try again' });
});
