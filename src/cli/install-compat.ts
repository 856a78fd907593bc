import { withDatabase } from './database.js';
import { readPackageFile } from './package-files.js';

/** The script goes as one string, so it takes effect whole or not at all. */
export async function installCompat(url: string): Promise<void> {
  await withDatabase(url, (client) => client.query(readPackageFile('sql/compat.sql')));
}

export async function run({ url }: { readonly url: string }): Promise<void> {
  await installCompat(url);
  console.log('Installed the compatibility types and functions.');
}
