import { execFile } from 'node:child_process';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { PASSWORD } from '../../support/index.js';
import { startPgBouncer } from '../../support/pgbouncer.js';
import { frontend, RawClient } from '../../support/raw-client.js';
import { residentMegabytes } from '../process-stats.js';
import { median, report, withProxy } from './harness.js';

const run = promisify(execFile);
/** On a virtual machine, single rounds differ by a fifth. */
const ROUNDS = 15;
const GIGABYTE_ROWS = "SELECT repeat('x', 1000) FROM (SELECT generate_series(1, 1073742)) rows";

async function tps(url, clients) {
  const { stdout } = await run('pgbench', ['-n', '-S', '-c', String(clients), '-T', '3', url]);
  return Number(/tps = ([\d.]+)/.exec(stdout)[1]);
}

export async function relay({ postgres }) {
  await run('pgbench', ['-i', '-q', '-s', '5', postgres.url]);
  const bouncer = await startPgBouncer(postgres.port, { postgres: 8 }, { pool_mode: 'session' });
  await withProxy(postgres, async (_client, proxy) => {
    await tps(proxy.url, 8);
    for (const clients of [1, 8]) {
      const rounds = [];
      for (let round = 0; round < ROUNDS; round++)
        rounds.push([await tps(proxy.url, clients), await tps(bouncer.urlFor(), clients)]);
      const [ours, theirs] = [0, 1].map((side) => Math.round(median(rounds.map((pair) => pair[side]))));
      report(
        `pgbench -S, ${clients} client(s), over PgBouncer`,
        ours / theirs,
        'times',
        { least: 0.8 },
        `${ours} against ${theirs} TPS`,
      );
    }
  });
  await bouncer.stop();
}

/** The proxy's greatest resident memory in each half of the transfer, and before it. */
async function memoryDuring(proxy, transfer) {
  const samples = [residentMegabytes(proxy)];
  const timer = setInterval(() => samples.push(residentMegabytes(proxy)), 50);
  await transfer();
  clearInterval(timer);
  const half = samples.length >> 1;
  return [samples[0], Math.max(...samples.slice(0, half)), Math.max(...samples.slice(half))].map(Math.round);
}

/** Rests 10 ms after each megabyte. */
function slowSink() {
  let bytes = 0;
  return new Writable({
    write(chunk, _encoding, done) {
      bytes += chunk.length;
      if (bytes < 2 ** 20) return done();
      bytes = 0;
      sleep(10).then(() => done());
    },
  });
}

export function streaming({ postgres }) {
  return withProxy(postgres, async (client, proxy) => {
    await client.query('CREATE UNLOGGED TABLE sink (line text)');
    const megabyte = `${'x'.repeat(1023)}\n`.repeat(1024);
    const transfers = {
      'result to a slow reader': async () => {
        const raw = await RawClient.connect({ port: proxy.port, user: 'postgres', password: PASSWORD });
        raw.send(frontend.query(GIGABYTE_ROWS));
        for (let count = 1; (await raw.next()).type !== 'Z'; count++) if (count % 1024 === 0) await sleep(10);
        raw.close();
      },
      'COPY TO a slow reader': () => pipeline(client.query(copyTo(`COPY (${GIGABYTE_ROWS}) TO STDOUT`)), slowSink()),
      'COPY FROM': () =>
        pipeline(new Array(1024).fill(megabyte), client.query(copyFrom('COPY sink FROM STDIN WHERE line IS NULL'))),
    };
    for (const [name, transfer] of Object.entries(transfers)) {
      const [before, first, second] = await memoryDuring(proxy, transfer);
      report(
        `1 GB ${name}: growth in memory`,
        second - before,
        'MB',
        {},
        `${before} MB before, ${first} and ${second} in its halves`,
      );
    }
  });
}
