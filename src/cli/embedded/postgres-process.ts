import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UsageError } from '../usage-error.js';
import { giveToServer, serverAccount, serverCanReach } from './account.js';
import { reapOnDeath } from './reaper.js';

export const LOOPBACK = '127.0.0.1';
export const SUPERUSER = 'postgres';

const KEPT_OUTPUT_LENGTH = 64 * 1024;
const PORT_ATTEMPTS = 5;

export interface Cluster {
  readonly binFolder: string;
  /** An absolute path. */
  readonly dataFolder: string;
}

interface Program {
  readonly child: ChildProcessWithoutNullStreams;
  /** Settles with the exit code, and never rejects. */
  readonly exited: Promise<number | null>;
  output(): string;
}

export interface PostgresProcess extends Omit<Program, 'child'> {
  readonly port: number;
  readonly pid: number;
  /** SIGINT is Postgres's fast shutdown; SIGQUIT stops it as a crash would. */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

function run({ binFolder, dataFolder }: Cluster, name: string, args: readonly string[]): Program {
  // Node enters `cwd` before it gives up root, so on Linux this names a folder below one that only root may enter.
  const dataPath = serverCanReach(dataFolder) ? dataFolder : '/proc/self/cwd';
  const child = spawn(join(binFolder, name), args, {
    ...serverAccount,
    cwd: dataFolder,
    // The user's PG* and locale variables are meant for other servers.
    env: {
      PATH: process.env.PATH,
      SystemRoot: process.env.SystemRoot,
      TZ: process.env.TZ,
      LC_ALL: 'C',
      PGDATA: dataPath,
    },
    // Ctrl-C goes to us alone, so that we choose the order of stopping.
    detached: true,
  });
  let output = '';
  const keep = (text: string): void => {
    output = (output + text).slice(-KEPT_OUTPUT_LENGTH);
  };
  child.stdout.resume();
  child.stderr.setEncoding('utf8').on('data', keep);
  child.on('error', (error) => keep(error.message));
  const withdraw = child.pid === undefined ? undefined : reapOnDeath({ pid: child.pid, signal: 'SIGINT' });
  const exited = new Promise<number | null>((resolve) => child.on('close', resolve)).finally(withdraw);
  return { child, exited, output: () => output };
}

function failure(what: string, output: string): UsageError {
  const lines = output.trim().split('\n');
  return new UsageError(`${what}: ${lines.find((line) => /FATAL|PANIC|error/.test(line)) ?? lines.at(-1)}`);
}

async function runToEnd(cluster: Cluster, name: string, args: readonly string[], input = ''): Promise<void> {
  const { child, exited, output } = run(cluster, name, args);
  child.stdin.on('error', () => {}).end(input);
  if ((await exited) !== 0) throw failure('the database could not be created', output());
}

/** Makes a UTF-8 cluster in an empty folder. Nobody can log in until `setPassword` has run. */
export async function initCluster(cluster: Cluster, flags: readonly string[]): Promise<void> {
  giveToServer(cluster.dataFolder);
  const args = ['-U', SUPERUSER, '--auth=reject', '--encoding=UTF8', '--locale=C', ...flags];
  await runToEnd(cluster, 'initdb', args);
  writeFileSync(join(cluster.dataFolder, 'pg_hba.conf'), `host all all ${LOOPBACK}/32 scram-sha-256\n`);
}

/** Single-user mode takes the password from a pipe, where initdb would need a file that its account can read. */
export async function setPassword(cluster: Cluster, password: string): Promise<void> {
  const statement = `ALTER ROLE ${SUPERUSER} PASSWORD '${password.replaceAll("'", "''")}'\n`;
  await runToEnd(cluster, 'postgres', ['--single', '-c', 'exit_on_error=on', 'postgres'], statement);
}

export function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().on('error', reject);
    server.listen(0, LOOPBACK, () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

/** What a server says of itself in its lock file, which is also how pg_ctl waits for one. */
export function readPostmasterFile(dataFolder: string): { pid: number; port: number; ready: boolean } | undefined {
  try {
    const lines = readFileSync(join(dataFolder, 'postmaster.pid'), 'utf8').split('\n');
    // A server in single-user mode writes its id negated.
    return { pid: Math.abs(Number(lines[0])), port: Number(lines[3]), ready: /^(ready|standby)/.test(lines[7] ?? '') };
  } catch {
    return undefined;
  }
}

async function becomesReady({ child, exited }: Program, dataFolder: string): Promise<boolean> {
  const ended = exited.then(() => true);
  while (!(await Promise.race([ended, sleep(10, false)]))) {
    const state = readPostmasterFile(dataFolder);
    if (state?.ready && state.pid === child.pid) return true;
  }
  return false;
}

/** Starts a server on loopback only, on any free port unless one is given. */
export async function startCluster(cluster: Cluster, fixedPort?: number): Promise<PostgresProcess> {
  for (let attempt = 1; ; attempt++) {
    const port = fixedPort ?? (await freePort());
    const program = run(cluster, 'postgres', ['-h', LOOPBACK, '-p', String(port), '-c', 'unix_socket_directories=']);
    const { child, exited, output } = program;
    if (await becomesReady(program, cluster.dataFolder)) {
      const stop = async (signal: NodeJS.Signals = 'SIGINT'): Promise<void> => {
        child.kill(signal);
        await exited;
      };
      return { port, pid: child.pid as number, exited, output, stop };
    }
    // Another program can take the port between our look and Postgres's bind.
    const portTaken = output().includes('could not bind');
    if (!portTaken || attempt === PORT_ATTEMPTS) throw failure('Postgres did not start', output());
  }
}
