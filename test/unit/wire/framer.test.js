import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/common/errors.js';
import { Framer, Route } from '../../../dist/wire/framer.js';
import { decodeBind, decodeParse, decodeTarget, encodeBind, encodeParse } from '../../../dist/wire/frontend.js';
import { message } from '../../support/raw-client.js';

const runs = { seed: 11, numRuns: 500 * Number(process.env.FUZZ_FACTOR ?? 1) };
const bytes = (maxLength) => fc.uint8Array({ maxLength }).map(Buffer.from);
const inverted = (run) => run.map((byte) => ~byte);
const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

/** Each chunk is wiped once it has been pushed, as the next read would do. */
function feed(framer, stream, sizes) {
  for (let at = 0, turn = 0; at < stream.length; turn++) {
    const size = sizes[turn % sizes.length];
    const chunk = Buffer.from(stream.subarray(at, at + size));
    framer.push(chunk);
    chunk.fill(0);
    if (turn % 3 === 0) framer.resume();
    at += size;
  }
}

test('however the stream is cut, each message is routed once, and all comes out in order', () => {
  // The type says what the router does: pass, take, skip, divert, hold once and then pass, or look at the whole and pass.
  const messages = fc.array(fc.tuple(fc.constantFrom('p', 't', 's', 'd', 'h', 'w'), bytes(60)));
  const property = fc.property(messages, cuts, (given, sizes) => {
    const output = [];
    const decided = [];
    let wasHeld = false;
    const framer = new Framer({
      route(code, size, _bytes, _start, available) {
        const type = String.fromCharCode(code);
        if (type === 'w' && available < size) return size;
        wasHeld = type === 'h' && !wasHeld;
        if (wasHeld) return Route.hold;
        decided.push(type);
        return { t: Route.take, s: Route.skip, d: Route.divert }[type] ?? Route.pass;
      },
      pass: (run) => output.push(Buffer.from(run)),
      divert: (run) => output.push(inverted(run)),
      take: (whole) => output.push(Buffer.from('<'), whole, Buffer.from('>')),
    });
    feed(framer, Buffer.concat(given.map(([type, body]) => message(type, body))), sizes);
    while (framer.heldBytes > 0) framer.resume();

    const expected = given.flatMap(([type, body]) => {
      if (type === 's') return [];
      if (type === 'd') return [inverted(message(type, body))];
      return type === 't' ? [Buffer.from('<'), message(type, body), Buffer.from('>')] : [message(type, body)];
    });
    assert.deepEqual(Buffer.concat(output), Buffer.concat(expected));
    assert.deepEqual(
      decided,
      given.map(([type]) => type),
    );
    assert.ok(framer.betweenMessages);
  });
  fc.assert(property, runs);
});

test('random bytes pass as they are, or end in a protocol error', () => {
  const noise = fc.array(fc.oneof(fc.constant(0), fc.nat(12), fc.nat(255)), { maxLength: 200 }).map(Buffer.from);
  const property = fc.property(noise, cuts, (stream, sizes) => {
    const output = [];
    const framer = new Framer({ route: () => Route.pass, pass: (run) => output.push(Buffer.from(run)), take() {} });
    try {
      feed(framer, stream, sizes);
    } catch (error) {
      assert.equal(error.code, '08P01');
    }
    const passed = Buffer.concat(output);
    assert.deepEqual(passed, stream.subarray(0, passed.length));
  });
  fc.assert(property, runs);
});

test('Parse and Bind survive a round trip', () => {
  const name = fc.stringMatching(/^[a-zé_0-9]{0,12}$/);
  const parse = fc.record({
    statement: name,
    sql: fc.string().map(Buffer.from),
    parameterTypes: fc.array(fc.nat(2 ** 32 - 1)),
  });
  const value = fc.record({ format: fc.nat(1), bytes: fc.option(bytes(9)) });
  const bind = fc.record({
    portal: name,
    statement: name,
    values: fc.array(value),
    resultFormats: fc.array(fc.nat(1)),
  });
  const property = fc.property(parse, bind, (givenParse, givenBind) => {
    assert.equal(JSON.stringify(decodeParse(encodeParse(givenParse))), JSON.stringify(givenParse));
    assert.equal(JSON.stringify(decodeBind(Buffer.concat(encodeBind(givenBind)))), JSON.stringify(givenBind));
  });
  fc.assert(property, runs);
});

test('a malformed message is a protocol error, and nothing worse', () => {
  const body = fc.array(fc.oneof(fc.constant(0), fc.nat(3), fc.nat(255)), { maxLength: 30 }).map(Buffer.from);
  const property = fc.property(body, fc.constantFrom(decodeParse, decodeBind, decodeTarget), (given, decode) => {
    try {
      decode(message('X', given));
    } catch (error) {
      assert.ok(error instanceof SqlError && error.code === '08P01', error);
    }
  });
  fc.assert(property, runs);
});
