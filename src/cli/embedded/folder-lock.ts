import { once } from 'node:events';
import { rmSync, statSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { codeOf, UsageError } from '../usage-error.js';

function lockAddress(folder: string): string {
  const { dev, ino } = statSync(folder, { bigint: true });
  const name = `pg-forecast-${dev}-${ino}`;
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), `${name}.sock`);
}

async function tryListen(address: string): Promise<Server | undefined> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(address), 'listening');
    return server.unref();
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') return undefined;
    throw error;
  }
}

/** Where the socket is a file, as on macOS, it outlives a killed owner. */
async function takeOverStaleFile(address: string): Promise<Server | undefined> {
  if (!address.startsWith('/')) return undefined;
  const socket = connect(address);
  try {
    await once(socket, 'connect');
    socket.destroy();
    return undefined;
  } catch {
    rmSync(address, { force: true });
    return tryListen(address);
  }
}

/**
 * Claims a folder, and returns the function that gives it up. The lock is a listening socket named after the folder:
 * the system frees it however we die, where a file with a process id would go stale.
 */
export async function lockFolder(folder: string): Promise<() => void> {
  const address = lockAddress(folder);
  const server = (await tryListen(address)) ?? (await takeOverStaleFile(address));
  if (!server) {
    throw new UsageError(`another pg-forecast is already using ${folder}; stop it, or pass another --data-dir`);
  }
  return () => server.close();
}
