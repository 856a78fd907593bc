import { spawnSync } from 'node:child_process';
import { lchownSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const NOBODY = 65534;

/** Whom Postgres runs as. It refuses to run as root, so root borrows `nobody`; anyone else is themselves. */
export const serverAccount = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;

/** Whether the server's account may enter this folder, or run this file. */
export function serverCanReach(path: string): boolean {
  return !serverAccount || spawnSync('/bin/sh', ['-c', 'test -x "$0"', path], serverAccount).status === 0;
}

export function giveToServer(folder: string): void {
  if (!serverAccount) return;
  for (const name of [...readdirSync(folder, { recursive: true, encoding: 'utf8' }), '.']) {
    lchownSync(join(folder, name), serverAccount.uid, serverAccount.gid);
  }
}
