import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { reapOnDeath } from './reaper.js';

export interface TemporaryFolder {
  readonly path: string;
  remove(): void;
}

/** A private folder that is removed even if this process is killed. */
export function temporaryFolder(parent: string = tmpdir()): TemporaryFolder {
  const path = mkdtempSync(join(parent, 'pg-forecast-'));
  const withdraw = reapOnDeath({ folder: path });
  return {
    path,
    remove(): void {
      rmSync(path, { recursive: true, force: true, maxRetries: 3 });
      withdraw();
    },
  };
}
