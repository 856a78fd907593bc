import { join } from 'node:path';
import { temporaryFolder } from '../../dist/cli/embedded/temporary-folder.js';
import { runCli } from './processes.js';

/** Runs `pg-forecast chart` into a folder that lasts as long as the test. */
export async function runChart(t, url, query) {
  const folder = temporaryFolder();
  t.after(() => folder.remove());
  const file = join(folder.path, 'chart.html');
  return { file, folder: folder.path, ...(await runCli(['chart', url, '--query', query, '--out', file])) };
}
