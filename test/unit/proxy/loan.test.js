import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { IGNORE_REPLIES } from '../../../dist/proxy/session/exchange.js';
import { failStatement } from '../../../dist/proxy/session/failure.js';
import { connectionLost, Loan } from '../../../dist/proxy/session/loan.js';
import { UTF8 } from '../../../dist/wire/encoding.js';

/** A relay that keeps what it is given; `answer` has every message sent so far fail. */
function silentRelay() {
  const listeners = [];
  const written = [];
  return {
    codec: UTF8,
    replies: { skipping: false },
    written,
    send: (messages, listener) => listeners.push(...messages.slice(0, -1).map(() => listener)),
    toClient: (bytes) => written.push(bytes),
    answer() {
      for (const listener of listeners.splice(0)) listener.done(false);
    },
  };
}

test('a backend that ignores cancels gets them less and less often', async () => {
  const relay = silentRelay();
  let cancels = 0;
  const loan = new Loan(relay, async () => cancels++);
  loan.start([Buffer.of(0)], '', IGNORE_REPLIES);
  const aborted = loan.abort(connectionLost());
  await sleep(1000);
  relay.answer();
  await aborted;
  assert.ok(cancels >= 1 && cancels <= 3, `${cancels} cancels`);
});

test("a failed statement is not answered while a cancel could still hit the client's next one", async () => {
  const relay = silentRelay();
  let deliver;
  const delivered = new Promise((resolve) => {
    deliver = resolve;
  });
  const loan = new Loan(relay, () => delivered);
  const failed = failStatement(loan, connectionLost(), '');
  void loan.abort(connectionLost());
  relay.answer();
  await setImmediate();
  assert.equal(relay.written.length, 0);
  deliver();
  await failed;
  assert.equal(relay.written.length, 1);
});
