// Runs the *.test.js files under the given folders. Node 20 takes folders and no globs, and later versions the
// reverse, so the files are listed here. Arguments that start with a dash go to `node --test`.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const args = process.argv.slice(2);
const flags = args.filter((arg) => arg.startsWith('-'));
const files = args
  .filter((arg) => !arg.startsWith('-'))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith('.test.js') && !path.includes('node_modules'))
  .sort();
if (files.length === 0) throw new Error(`no test files in ${args.join(', ')}`);

// Much of a test's time is spent waiting for a server, so no core is held back. The cap bounds the servers' memory.
const concurrency = Math.min(availableParallelism(), 8);
const timeLimit = new URL('time-limit.js', import.meta.url);
const defaults = ['--test', '--test-reporter=spec', `--test-concurrency=${concurrency}`, `--import=${timeLimit}`];
process.exitCode = spawnSync(process.execPath, [...defaults, ...flags, ...files], { stdio: 'inherit' }).status ?? 1;
