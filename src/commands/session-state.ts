import { SqlError, SqlState } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import { ResultHistory } from './results/history.js';

const MOST_VARIABLES = 1000;

/** What a connection remembers between statements, besides what Postgres does. */
export class SessionState {
  results: ResultHistory;
  warehouse: string;
  private readonly variables = new Map<string, string>();

  constructor(
    private readonly limits: Limits,
    private readonly defaultWarehouse: string,
  ) {
    this.results = new ResultHistory(limits);
    this.warehouse = defaultWarehouse;
  }

  /** For DISCARD ALL. */
  reset(): void {
    this.results = new ResultHistory(this.limits);
    this.warehouse = this.defaultWarehouse;
    this.variables.clear();
  }

  setVariable(name: string, queryId: string): void {
    this.variables.delete(name);
    this.variables.set(name, queryId);
    if (this.variables.size > MOST_VARIABLES) this.variables.delete(this.variables.keys().next().value as string);
  }

  variable(name: string, offset: number): string {
    const queryId = this.variables.get(name);
    if (queryId !== undefined) return queryId;
    throw new SqlError(SqlState.undefinedObject, `variable "${name}" does not exist`, {
      hint: `Set it after the CALL, with LET ${name} := SQLID.`,
      offset,
    });
  }
}
