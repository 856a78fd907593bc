import { join } from 'node:path';
import { temporaryFolder } from '../../dist/cli/embedded/temporary-folder.js';
import { runCli } from './processes.js';

/** Runs `pg-forecast chart` into a folder that lasts as long as the test. `what` is a query, or a list of flags. */
export async function runChart(t, url, what) {
  const folder = temporaryFolder();
  t.after(() => folder.remove());
  const file = join(folder.path, 'chart.html');
  const flags = typeof what === 'string' ? ['--query', what] : what;
  return { file, folder: folder.path, ...(await runCli(['chart', url, ...flags, '--out', file])) };
}
