import { knexRaw, nodePostgres, postgresJs, sequelizeRaw } from '../support/clients/node-drivers.js';
import { testScenarios } from '../support/clients/scenarios.js';

testScenarios([nodePostgres, postgresJs, knexRaw, sequelizeRaw]);
