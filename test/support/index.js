export { freePort } from '../../dist/cli/embedded/postgres-process.js';
export { temporaryFolder } from '../../dist/cli/embedded/temporary-folder.js';
export { connect, PASSWORD, queryOnce, startPostgres, urlFor } from './postgres.js';
export { CLI, outputOf, runCli, startCli, startProcess } from './processes.js';
export { startProxy } from './proxy.js';
export { useStack } from './stack.js';
export { waitFor } from './wait-for.js';
