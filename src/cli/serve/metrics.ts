import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { StatementReport } from '../../commands/context.js';
import { SqlState } from '../../common/errors.js';

const DURATION_BUCKETS = [0.005, 0.025, 0.1, 0.5, 1, 5, 15, 60, 300, 1800];
const OUR_STATES = ['00000', ...Object.values(SqlState)];
/** Of Postgres's, the first to be seen. Any user can raise millions of different ones. */
const MOST_OTHER_STATES = 50;

export class Metrics {
  readonly registry = new Registry();
  private readonly states = new Set<string>(OUR_STATES);

  private readonly statements = new Counter({
    name: 'pg_forecast_statements_total',
    help: 'Forecast statements, by kind and SQLSTATE (00000 is success).',
    labelNames: ['kind', 'sqlstate'],
    registers: [this.registry],
  });

  private readonly durations = new Histogram({
    name: 'pg_forecast_statement_duration_seconds',
    help: 'Time taken by forecast statements.',
    labelNames: ['kind'],
    buckets: DURATION_BUCKETS,
    registers: [this.registry],
  });

  constructor(connectionCount: () => number) {
    new Gauge({
      name: 'pg_forecast_connections',
      help: 'Open client connections.',
      registers: [this.registry],
      collect(): void {
        this.set(connectionCount());
      },
    });
    // Memory, CPU time and event-loop delay, under their usual names.
    collectDefaultMetrics({ register: this.registry });
  }

  record({ kind, sqlState, seconds }: StatementReport): void {
    if (this.states.size < OUR_STATES.length + MOST_OTHER_STATES) this.states.add(sqlState);
    this.statements.inc({ kind, sqlstate: this.states.has(sqlState) ? sqlState : 'other' });
    this.durations.observe({ kind }, seconds);
  }
}
