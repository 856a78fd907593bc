// npm runs this to build a checkout. `npm pack` and `npm install -g git+...` run it without the build's tools.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const TOOLS = ['typescript', 'assemblyscript'];

// A command inherits the flags of the npm that runs this script, and these would keep the tools out of the checkout.
const HERE = '--global=false --location=project --prefix=. --dry-run=false';

// Standard output is left to npm, since `npm pack` prints the package's name there.
const npm = (args) => execSync(`npm ${args}`, { stdio: ['ignore', 2, 2] });

/**
 * To prepare a git package, npm runs `npm install` in a temporary clone. That inherits --global, so it installs no tools,
 * and replaces the folder that the package is about to be unpacked into with a link to the clone. This puts the folder back.
 * It is also why package.json bundles one dependency: npm unpacks such a package before its dependencies, not beside them.
 * See https://github.com/npm/cli/issues/8440 and /6984.
 */
function undoGlobalLink() {
  const isTemporaryClone = '_PACOTE_NO_PREPARE_' in process.env;
  if (!isTemporaryClone) return;
  const home = join(execSync('npm root --global', { encoding: 'utf8' }).trim(), process.env.npm_package_name);
  if (!existsSync(home) || realpathSync(home) !== realpathSync('.')) return;
  unlinkSync(home);
  mkdirSync(home);
}

if (!TOOLS.every((tool) => existsSync(join('node_modules', tool)))) {
  undoGlobalLink();
  npm(`ci ${HERE} --include=dev --ignore-scripts --no-audit --no-fund`);
}
npm(`run build ${HERE}`);
