import { availableParallelism } from 'node:os';
import type { Logger } from 'pino';
import type { StatementReport } from '../../commands/context.js';
import { limitArenas } from '../../common/arenas.js';
import { messageOf } from '../../common/errors.js';
import { lowerNodeThreads } from '../../common/priority.js';
import { StatementThread } from '../../proxy/borrower/thread.js';
import { parseUpstreamUrl, type Proxy as RunningProxy, startProxy } from '../../proxy/server.js';
import { LOCAL_WAREHOUSE } from '../../workers/types.js';
import type { EmbeddedDatabase } from '../embedded/embedded-database.js';
import { createLogger } from '../logger.js';
import { limitsOf, type ServeSettings } from '../settings/tables.js';
import { catchStopSignals, type StopSignals } from '../signals.js';
import { UsageError } from '../usage-error.js';
import type { Monitor } from './monitor.js';
import type { StatementThreadSettings } from './statement-thread-main.js';
import { readTlsFiles } from './tls-files.js';

const STATEMENT_THREAD_ENTRY = new URL('./statement-thread-main.js', import.meta.url);
const BINDING_NOT_ENFORCED =
  'channel_binding=require in the upstream URL requires TLS to Postgres, but only the logins of clients with TLS can be ' +
  'bound to its certificate; use sslmode=verify-full to authenticate Postgres';

interface Service {
  readonly proxy: RunningProxy;
  readonly monitor?: Monitor;
  readonly database?: EmbeddedDatabase;
}

/** Steps to undo what has been started, in the order of starting. */
type Cleanups = (() => unknown)[];

function checkCombinations({ sample, upstream, warehouse, redis }: ServeSettings): void {
  if (sample && upstream) {
    throw new UsageError('--sample writes only to the embedded database, so it cannot go with --upstream');
  }
  if (warehouse && warehouse.toLowerCase() !== LOCAL_WAREHOUSE && !redis) {
    throw new UsageError('--warehouse needs --redis');
  }
}

async function startDatabase(folder: string, logger: Logger, cleanups: Cleanups): Promise<EmbeddedDatabase> {
  const { startEmbeddedDatabase } = await import('../embedded/embedded-database.js');
  const { installCompat } = await import('../install-compat.js');
  const database = await startEmbeddedDatabase(folder);
  cleanups.push(database.stop);
  // Done at every start, to follow upgrades. Forecasting does not need it, so a clash must not lock the user out.
  await installCompat(database.url).catch((error) => {
    logger.warn({ reason: messageOf(error) }, 'could not install the compatibility functions');
  });
  return database;
}

async function start(settings: ServeSettings, logger: Logger, cleanups: Cleanups): Promise<Service> {
  checkCombinations(settings);
  const tls = readTlsFiles(settings);
  const database = settings.upstream ? undefined : await startDatabase(settings['data-dir'], logger, cleanups);
  const upstream = parseUpstreamUrl(database?.upstreamUrl ?? (settings.upstream as string));
  if (upstream.wantsBinding) logger.warn(BINDING_NOT_ENFORCED);

  const threads = settings.threads ?? availableParallelism();
  const limits = limitsOf(settings);
  let monitor: Monitor | undefined;
  const onStatement = (report: StatementReport): void => {
    logger.info({ ...report, seconds: Number(report.seconds.toFixed(4)) }, 'statement');
    monitor?.record(report);
  };
  const workerData: StatementThreadSettings = {
    limits,
    threads,
    redisUrl: settings.redis,
    defaultWarehouse: settings.warehouse,
    logLevel: settings['log-level'],
  };
  lowerNodeThreads();
  const statements = await StatementThread.start({ entry: STATEMENT_THREAD_ENTRY, workerData, logger, onStatement });
  cleanups.push(() => statements.close());

  const proxy = await startProxy({
    host: settings.host,
    port: settings.port,
    upstream,
    tls,
    allowRemoteTrust: settings['allow-remote-trust'],
    authTimeoutMs: settings['auth-timeout'] * 1000,
    limits,
    statements,
    logger,
    onStatement,
  });
  cleanups.push(() => proxy.close());

  if (settings['metrics-port'] !== undefined) {
    const { startMonitor } = await import('./monitor.js');
    monitor = await startMonitor(settings['metrics-host'], settings['metrics-port'], proxy);
    cleanups.push(monitor.close);
  }
  logger.info({ ...proxy.address, metricsPort: monitor?.port, threads, tls: tls !== undefined }, 'listening');
  return { proxy, monitor, database };
}

async function serveUntilStopped(
  service: Service,
  signals: StopSignals,
  drainSeconds: number,
  logger: Logger,
): Promise<void> {
  const { proxy, monitor, database } = service;
  const databaseLost = database ? [database.exited.then(() => undefined)] : [];
  const signal = await Promise.race([signals.terminated, signals.interrupted, ...databaseLost]);
  if (!signal) throw new UsageError('the embedded Postgres stopped unexpectedly');

  logger.info({ signal, connections: proxy.connectionCount() }, signal === 'SIGTERM' ? 'draining' : 'stopping');
  monitor?.markDraining();
  if (signal === 'SIGTERM') await Promise.race([proxy.drain(drainSeconds * 1000), signals.interrupted]);
}

export async function run(settings: ServeSettings): Promise<void> {
  const signals = catchStopSignals();
  limitArenas();
  const logger = createLogger(settings['log-level']);
  const cleanups: Cleanups = [];
  try {
    const service = await start(settings, logger, cleanups);
    if (service.database) {
      const { welcomeText } = await import('./welcome.js');
      // A signal that comes first cuts the sample short, and there is then nothing to connect to.
      const stopped = Promise.race([signals.terminated, signals.interrupted]).then(() => undefined);
      const text = Promise.race([stopped, welcomeText(settings, service.database, service.proxy)]);
      void text.then((welcome) => welcome && console.log(welcome));
    } else {
      // It only warns: Postgres may well come up after us.
      void service.proxy.checkUpstream();
    }
    await serveUntilStopped(service, signals, settings['drain-timeout'], logger);
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
  logger.info('stopped');
}
