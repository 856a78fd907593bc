import { connect, queryOnce, urlFor } from './postgres.js';
import { startCli } from './processes.js';

/** Runs `pg-forecast serve` on a free port, with two threads unless `flags` or `env` say otherwise. */
export async function startProxy(upstreamUrl, flags = [], env = {}) {
  const defaults = { PG_FORECAST_UPSTREAM: upstreamUrl, PG_FORECAST_PORT: '0', PG_FORECAST_THREADS: '2' };
  const running = startCli(['serve', ...flags.map(String)], { env: { ...defaults, ...env } });
  const [line] = await running.waitForOutput(/^\{.*"msg":"listening"\}$/m);
  const { port, metricsPort } = JSON.parse(line);
  return {
    ...running,
    host: '127.0.0.1',
    port,
    metricsPort,
    url: urlFor(port),
    urlFor: (login) => urlFor(port, login),
    connect: (login) => connect(urlFor(port, login)),
    query: (sql, values) => queryOnce(urlFor(port), sql, values),
  };
}
