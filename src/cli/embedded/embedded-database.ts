import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { withDatabase } from '../database.js';
import { embeddedBinaries } from './binaries.js';
import { type DataFolder, openDataFolder, prepareCluster } from './data-folder.js';
import { lockFolder } from './folder-lock.js';
import { LOOPBACK, readPostmasterFile, SUPERUSER, startCluster } from './postgres-process.js';
import { signalProcess } from './reaper.js';

const PREDECESSOR_PATIENCE_MS = 10_000;

export interface EmbeddedDatabase {
  readonly folder: DataFolder;
  readonly password: string;
  /** The superuser's, straight to Postgres. */
  readonly url: string;
  readonly upstreamUrl: string;
  /** Settles when Postgres exits, for whatever reason. */
  readonly exited: Promise<unknown>;
  stop(): Promise<void>;
}

function superuserUrl(port: number, password: string): string {
  return `postgres://${SUPERUSER}:${encodeURIComponent(password)}@${LOOPBACK}:${port}/postgres?sslmode=disable`;
}

/** Process ids are reused, so the proof that a server is this folder's is that it takes this folder's password. */
async function takesOurPassword(port: number, { passwordFile }: DataFolder): Promise<boolean> {
  try {
    return await withDatabase(superuserUrl(port, readFileSync(passwordFile, 'utf8').trim()), async () => true);
  } catch {
    return false;
  }
}

/** The server of a killed proxy may still be stopping, or, if the reaper was killed too, running. */
async function outlastPredecessor(folder: DataFolder): Promise<void> {
  const old = readPostmasterFile(folder.clusterPath);
  if (!old || !signalProcess(old.pid, 0)) return;
  if (old.ready && (await takesOurPassword(old.port, folder))) signalProcess(old.pid, 'SIGINT');
  const deadline = Date.now() + PREDECESSOR_PATIENCE_MS;
  while (Date.now() < deadline && readPostmasterFile(folder.clusterPath) && signalProcess(old.pid, 0)) await sleep(50);
}

export async function startEmbeddedDatabase(path: string): Promise<EmbeddedDatabase> {
  const binaries = embeddedBinaries();
  const releases = [binaries.release];
  const release = (): void => {
    for (const step of releases) step();
  };
  try {
    const folder = openDataFolder(path);
    releases.push(await lockFolder(folder.path));
    await outlastPredecessor(folder);
    const password = await prepareCluster(folder, binaries.folder);
    const server = await startCluster({ binFolder: binaries.folder, dataFolder: folder.clusterPath });
    return {
      folder,
      password,
      url: superuserUrl(server.port, password),
      upstreamUrl: `postgres://${LOOPBACK}:${server.port}?sslmode=disable`,
      exited: server.exited,
      stop: () => server.stop().then(release),
    };
  } catch (error) {
    release();
    throw error;
  }
}
