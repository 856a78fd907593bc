import { execFile } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { makeCertificate } from '../../support/certificates.js';
import { PASSWORD, startPostgres, temporaryFolder } from '../../support/index.js';
import { startPgBouncer } from '../../support/pgbouncer.js';
import { frontend, RawClient } from '../../support/raw-client.js';
import { residentMegabytes } from '../process-stats.js';
import { median, report, withProxy } from './harness.js';

const run = promisify(execFile);
/** On a virtual machine, single rounds differ by a fifth. */
const ROUNDS = 15;
const WARM_ROUNDS = 9;
const GIGABYTE_ROWS = "SELECT repeat('x', 1000) FROM (SELECT generate_series(1, 1073742)) rows";

async function tps(url, clients) {
  const { stdout } = await run('pgbench', ['-n', '-S', '-c', String(clients), '-T', '3', url]);
  return Number(/tps = ([\d.]+)/.exec(stdout)[1]);
}

/** From the sixth second to the ninth, by when a new backend has touched most of the shared buffers. */
async function warmTps(url, clients) {
  const { stderr } = await run('pgbench', ['-n', '-S', '-c', String(clients), '-T', '10', '-P', '3', url]);
  return Number([...stderr.matchAll(/ s, ([\d.]+) tps/g)][2][1]);
}

/** `targets` are for 1 and 8 clients. With a `certificate`, both legs of both poolers have TLS. */
async function overPgBouncer(postgres, targets, certificate) {
  const { certFile, keyFile } = certificate ?? {};
  const sslMode = certificate ? 'require' : 'disable';
  const query = `?sslmode=${sslMode}`;
  await run('pgbench', ['-i', '-q', '-s', '5', postgres.url]);
  const bouncer = await startPgBouncer(
    postgres.port,
    { postgres: 8 },
    {
      pool_mode: 'session',
      client_tls_sslmode: sslMode,
      server_tls_sslmode: sslMode,
      ...(certificate && { client_tls_cert_file: certFile, client_tls_key_file: keyFile }),
    },
  );
  const measure = async (_client, proxy) => {
    const compare = async (what, clients, { rate, count, target }) => {
      const rounds = [];
      for (let round = 0; round < count; round++)
        rounds.push([await rate(proxy.url + query, clients), await rate(bouncer.urlFor() + query, clients)]);
      const [ours, theirs] = [0, 1].map((side) => Math.round(median(rounds.map((pair) => pair[side]))));
      report(what, ours / theirs, 'times', target, `${ours} against ${theirs} TPS`);
    };
    await tps(proxy.url + query, 8);
    for (const [index, clients] of [1, 8].entries()) {
      const what = `pgbench -S${certificate ? ' with TLS' : ''}, ${clients} client(s), over PgBouncer`;
      await compare(what, clients, { rate: tps, count: ROUNDS, target: { least: targets[index] } });
    }
    // PgBouncer keeps its backends from round to round, and the proxy's are new in each.
    await compare('  the same once our backends are warm', 8, { rate: warmTps, count: WARM_ROUNDS, target: {} });
  };
  const flags = certificate ? ['--tls-cert', certFile, '--tls-key', keyFile] : [];
  await withProxy({ upstreamUrl: postgres.upstreamUrl + query }, measure, 2, flags);
  await bouncer.stop();
}

export function relay({ postgres }) {
  return overPgBouncer(postgres, [0.8, 0.8]);
}

export async function tls() {
  const folder = temporaryFolder();
  const certificate = makeCertificate(folder.path, 'bench');
  // PgBouncer does not run as root.
  chmodSync(folder.path, 0o755);
  chmodSync(certificate.keyFile, 0o644);
  const postgres = await startPostgres({ ssl: certificate, settings: { shared_buffers: '256MB' } });
  try {
    await overPgBouncer(postgres, [0.8, 0.75], certificate);
  } finally {
    await postgres.stop();
    folder.remove();
  }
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
