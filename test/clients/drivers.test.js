import { jdbc, pythonDriver } from '../support/clients/bridge.js';
import { psql } from '../support/clients/psql.js';
import { testScenarios } from '../support/clients/scenarios.js';
import { drizzleSql, prismaRaw } from './npm/drivers.js';

/** The driver sets a savepoint before each statement of a transaction, and goes back to it after an error. */
const odbc = (name, options) => ({
  ...pythonDriver(name, () => '?', 'odbc_bridge.py', options),
  undoesOnlyTheStatement: true,
});

testScenarios([
  psql,
  jdbc,
  odbc('ODBC', 'UseDeclareFetch=0'),
  odbc('ODBC with UseDeclareFetch', 'UseDeclareFetch=1;Fetch=2'),
  pythonDriver('psycopg 3 in a pipeline', () => '%s', 'psycopg_bridge.py'),
  pythonDriver('asyncpg', (n) => `$${n}`, 'asyncpg_bridge.py'),
  pythonDriver('SQLAlchemy on psycopg2', (n) => `:p${n}`, 'sqlalchemy_bridge.py'),
  pythonDriver('Django', () => '%s', 'django_bridge.py'),
  prismaRaw,
  drizzleSql,
]);
