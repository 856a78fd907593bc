import { withDatabase } from './database.js';
import { readPackageFile } from './package-files.js';
import { UsageError } from './usage-error.js';

const OLDEST_POSTGRES = 14;

/** The script goes as one string, so it takes effect whole or not at all. */
export async function installCompat(url: string): Promise<void> {
  await withDatabase(url, async (client) => {
    const { rows } = await client.query<{ server_version_num: string }>('SHOW server_version_num');
    const major = Math.floor(Number(rows[0].server_version_num) / 10_000);
    if (major < OLDEST_POSTGRES) {
      throw new UsageError(
        `the compatibility functions need Postgres ${OLDEST_POSTGRES} or later, and this is ${major}; forecasting works without them`,
      );
    }
    await client.query(readPackageFile('sql/compat.sql'));
  });
}

export async function run({ url }: { readonly url: string }): Promise<void> {
  await installCompat(url);
  console.log('Installed the compatibility types and functions.');
}
