// Installs as docs/cli.md says, from a copy of the source that was never built, into a folder of the test's own.
// npm takes the packages from its cache, or else from the registry.
import assert from 'node:assert/strict';
import { cpSync, existsSync, lstatSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { outputOf, startProcess, temporaryFolder } from '../support/index.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const env = {
  // `npm run` puts this checkout's tools on the PATH, where the copy must not find them.
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

async function freshCheckout(t) {
  const folder = temporaryFolder();
  t.after(() => folder.remove());
  const [checkout, prefix] = ['checkout', 'prefix'].map((name) => join(folder.path, name));
  const listing = await outputOf('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  });
  for (const path of listing.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, path), join(checkout, path));
  }
  return { checkout, prefix, run: (command, ...args) => outputOf(command, args, { cwd: checkout, env }) };
}

async function assertForecasts(prefix) {
  assert.ok(lstatSync(join(prefix, 'lib/node_modules/pg-forecast')).isDirectory(), 'npm left a link');
  const args = ['serve', '--sample', '--port', '0', '--threads', '1'];
  const proxy = startProcess(join(prefix, 'bin/pg-forecast'), args, { cwd: prefix, env });
  try {
    await proxy.waitForOutput(/^seaside +[\d-]+( +[\d.]+){3}$/m);
  } finally {
    await proxy.stop();
  }
}

test('a global install from a git URL forecasts', async (t) => {
  const { checkout, prefix, run } = await freshCheckout(t);
  await run('git', 'init');
  await run('git', 'add', '.');
  await run('git', '-c', 'user.name=test', '-c', 'user.email=', '-c', 'commit.gpgSign=false', 'commit', '-m', 'Copy');
  await run('npm', 'install', '--global', '--prefix', prefix, `git+${pathToFileURL(checkout)}`);
  await assertForecasts(prefix);
});

test('a package that is packed before npm ci forecasts', async (t) => {
  const { prefix, run } = await freshCheckout(t);
  const tarball = (await run('npm', 'pack')).trim().split('\n').at(-1);
  await run('npm', 'install', '--global', '--prefix', prefix, `./${tarball}`);
  await assertForecasts(prefix);
});
