// What a heavy statement costs the other clients, and how soon it stops.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { cancelRequest, int32, RawClient } from '../../support/raw-client.js';
import { cpuSeconds, stolenSeconds } from '../process-stats.js';
import { createSql, DEFAULT, FAST, hourlyTable, median, report, timed, withProxy } from './harness.js';

/** Node samples the event loop's delay with a timer of this period, which is part of every reading. */
const SAMPLING_MS = 10;

/** Not by `fetch`, whose first use has this process compile WebAssembly on every core, in the middle of a measurement. */
async function longestBlockMs(proxy) {
  const [response] = await once(get(`http://127.0.0.1:${proxy.metricsPort}/metrics`), 'response');
  const text = (await response.setEncoding('utf8').toArray()).join('');
  return Number(/^nodejs_eventloop_lag_max_seconds (\S+)/m.exec(text)[1]) * 1000 - SAMPLING_MS;
}

/** What any process suffers on this machine meanwhile. It is shown beside our figure, and never taken off it. */
function startIdlePeer() {
  const child = fork(new URL('./idle-loop.js', import.meta.url), [SAMPLING_MS]);
  return {
    async longestBlockMs() {
      child.send('delay');
      return (await once(child, 'message'))[0] - SAMPLING_MS;
    },
    stop: () => child.kill(),
  };
}

/** Asks `sql` every 10 ms while `heavy` runs, and gives the times in milliseconds. */
async function during(heavy, bystander, sql) {
  let running = true;
  const finished = heavy.finally(() => {
    running = false;
  });
  const times = [];
  for (; running; await sleep(10)) times.push(1000 * (await timed(() => bystander.query(sql))));
  await finished;
  return times;
}

export function others({ postgres }) {
  return withProxy(postgres, async (client, proxy) => {
    const bystander = await proxy.connect();
    const peer = startIdlePeer();
    const values = Array.from({ length: 50_000 }, (_, day) => `(${day}, ${100 + (day % 7)}.25)`);
    const inline = `SELECT 1 AS shop, date '1900-01-01' + day AS ts, y FROM (VALUES ${values}) AS days (day, y)`;
    await client.query(createSql('small', await hourlyTable(postgres, 1, 200), DEFAULT));
    const loads = {
      '100 series x 100,000 rows': createSql('heavy', await hourlyTable(postgres, 100, 100_000), FAST),
      '100,000 series x 100 rows': createSql('heavy', await hourlyTable(postgres, 100_000, 100), FAST),
      'their million-row forecast': 'SELECT count(*) FROM TABLE(heavy!FORECAST(10))',
      'a CREATE of 0.8 MB of SQL': createSql('heavy', inline, DEFAULT),
    };
    for (const [name, sql] of Object.entries(loads)) {
      await longestBlockMs(proxy);
      await longestBlockMs(proxy);
      await peer.longestBlockMs();
      const stolenBefore = stolenSeconds();
      const times = await during(client.query(sql), bystander, 'SELECT 1');
      const detail = [
        `an idle Node process: ${(await peer.longestBlockMs()).toFixed(1)} ms`,
        `stolen by the hypervisor: ${(stolenSeconds() - stolenBefore).toFixed(2)} s`,
        `SELECT 1: median ${median(times).toFixed(2)} ms, longest ${Math.max(...times).toFixed(1)} ms`,
      ].join('; ');
      report(`longest block of the event loop: ${name}`, await longestBlockMs(proxy), 'ms', { most: 20 }, detail);
    }
    peer.stop();

    const long = createSql(
      'heavy',
      await hourlyTable(postgres, 10, 100_000),
      "{'evaluation_config': {'n_splits': 100}}",
    );
    const training = client.query(long).catch((error) => error);
    const times = await during(sleep(3000), bystander, 'CALL small!FORECAST(1, 30)');
    report(
      'a small forecast during a long training',
      median(times),
      'ms',
      {},
      `longest ${Math.max(...times).toFixed(1)} ms`,
    );
    const canceller = await RawClient.open(proxy);
    const seconds = await timed(() => {
      canceller.send(cancelRequest(Buffer.concat([int32(client.processID), int32(client.secretKey >>> 0)])));
      return training;
    });
    await sleep(1000);
    const before = cpuSeconds(proxy);
    await sleep(500);
    const detail = `error ${(await training).code}; a second later the proxy uses ${Math.round(200 * (cpuSeconds(proxy) - before))}% of a core`;
    report('from a cancel to the end of that training', seconds, 's', { most: 1 }, detail);
  });
}
