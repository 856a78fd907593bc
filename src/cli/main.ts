#!/usr/bin/env node
import { messageOf } from '../common/errors.js';
import { didYouMean } from '../common/nearest.js';
import { COMMANDS } from './commands.js';
import { commandHelp, generalHelp } from './help.js';
import { readPackageFile } from './package-files.js';
import { UsageError } from './usage-error.js';

/** After a command has ended, the time that output has to drain if something still holds the event loop. */
const EXIT_GRACE_MS = 1000;

async function main(argv: readonly string[]): Promise<void> {
  const [name = 'help', ...args] = argv;
  const wantsHelp = name === 'help' || argv.includes('--help') || argv.includes('-h');
  const commandName = name === 'help' ? args[0] : name;
  const command = COMMANDS.get(commandName);

  if (argv.includes('--version') || argv.includes('-V')) {
    console.log(JSON.parse(readPackageFile('package.json')).version);
  } else if (wantsHelp) {
    console.log(command ? commandHelp(commandName, command) : generalHelp());
  } else if (command) {
    await command.run(args);
  } else if (/^\w[\w-]*$/.test(name)) {
    throw new UsageError(`unknown command "${name}"${didYouMean(name, [...COMMANDS.keys()]) || '; see --help'}`);
  } else {
    throw new UsageError(`the first argument must be a command: ${[...COMMANDS.keys()].join(', ')}`);
  }
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  console.error(`pg-forecast: ${messageOf(error).replace(/\s*\n\s*/g, ' ')}`);
  process.exitCode = 1;
}
setTimeout(() => process.exit(), EXIT_GRACE_MS).unref();
