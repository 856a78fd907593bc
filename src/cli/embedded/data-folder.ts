import { randomBytes } from 'node:crypto';
import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { describeFileError, UsageError } from '../usage-error.js';
import { giveToServer } from './account.js';
import { EMBEDDED_MAJOR_VERSION } from './binaries.js';
import { initCluster, setPassword } from './postgres-process.js';

const CLUSTER = 'postgres';
/** A cluster is made under this name and then renamed, so that an interrupted first start leaves no half of one. */
const DRAFT = 'postgres.creating';
const EXPECTED_BEFORE_CREATION = [DRAFT, '.gitignore', 'lost+found', '.DS_Store'];
/** Unicode-aware, and the same on every machine, since it needs none of the system's locales. */
const LOCALE_FLAGS = ['--locale-provider=builtin', '--builtin-locale=C.UTF-8'];

export interface DataFolder {
  readonly path: string;
  readonly clusterPath: string;
  readonly passwordFile: string;
}

function checkContents({ path, clusterPath }: DataFolder): void {
  const versionFile = join(clusterPath, 'PG_VERSION');
  if (!existsSync(versionFile)) {
    if (readdirSync(path).every((name) => EXPECTED_BEFORE_CREATION.includes(name))) return;
    throw new UsageError(`${path} holds other files and no pg-forecast database; pass an empty folder as --data-dir`);
  }
  const version = readFileSync(versionFile, 'utf8').trim();
  if (version !== EMBEDDED_MAJOR_VERSION) {
    throw new UsageError(
      `${path} holds data of Postgres ${version}, but the embedded one is ${EMBEDDED_MAJOR_VERSION}; ` +
        'dump it with the release that made it, or pass another --data-dir',
    );
  }
}

/** Makes the folder if need be, and refuses one that we should not write to. */
export function openDataFolder(name: string): DataFolder {
  const path = resolve(name);
  const folder = { path, clusterPath: join(path, CLUSTER), passwordFile: join(path, 'password') };
  try {
    const created = mkdirSync(path, { recursive: true, mode: 0o700 });
    if (created) writeFileSync(join(path, '.gitignore'), '*\n');
    accessSync(path, constants.W_OK);
  } catch (error) {
    throw new UsageError(
      `cannot use ${path} as the data folder (${describeFileError(error)}); pass another --data-dir`,
    );
  }
  checkContents(folder);
  return folder;
}

/** Creates whichever of the cluster and its password is missing, and returns the password. */
export async function prepareCluster(folder: DataFolder, binFolder: string): Promise<string> {
  const { clusterPath, passwordFile } = folder;
  if (!existsSync(clusterPath)) {
    const draft = join(folder.path, DRAFT);
    rmSync(draft, { recursive: true, force: true, maxRetries: 10 });
    mkdirSync(draft, { mode: 0o700 });
    await initCluster({ binFolder, dataFolder: draft }, LOCALE_FLAGS);
    renameSync(draft, clusterPath);
  } else if (statSync(clusterPath).uid === 0) {
    // Root copied or restored the folder.
    giveToServer(clusterPath);
  }

  const saved = existsSync(passwordFile) && readFileSync(passwordFile, 'utf8').trim();
  const password = saved || randomBytes(18).toString('hex');
  if (!saved) {
    await setPassword({ binFolder, dataFolder: clusterPath }, password);
    writeFileSync(passwordFile, `${password}\n`, { mode: 0o600 });
  }
  chmodSync(passwordFile, 0o600);
  return password;
}
