import { randomUUID } from 'node:crypto';
import { badInput, SqlError, SqlState } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import type { Client } from '../client.js';
import { heldBytes, type Table } from './table.js';

interface Entry {
  readonly id: string;
  readonly role: string;
  /** As a message names the statement. */
  readonly label: string;
  /** The rows, or why they are not here. */
  result: Table | 'not kept' | 'too large';
  bytes: number;
}

/** A connection's forecast statements, latest last, with their rows where those were kept. */
export class ResultHistory {
  private entries: Entry[] = [];
  private forgotten = 0;
  private bytes = 0;
  /** How many statements came before the latest ordinary query that returned rows. */
  private overtaken = 0;

  constructor(private readonly limits: Limits) {}

  /** Null records a statement that failed, or whose rows Postgres made. */
  add(table: Table | null, role: string, label = ''): void {
    const bytes = table ? heldBytes(table) : 0;
    const fits = bytes <= this.limits.keptResultBytes;
    const result = fits ? (table ?? 'not kept') : 'too large';
    this.entries.push({ id: randomUUID(), role, label, result, bytes: fits ? bytes : 0 });
    if (fits) this.bytes += bytes;

    if (this.entries.length > this.limits.keptResults) {
      this.bytes -= (this.entries.shift() as Entry).bytes;
      this.forgotten++;
    }
    for (const entry of this.entries) {
      if (this.bytes <= this.limits.keptResultBytes) break;
      if (entry.bytes === 0) continue;
      this.bytes -= entry.bytes;
      entry.bytes = 0;
      entry.result = 'too large';
    }
  }

  noteOtherRows(): void {
    this.overtaken = this.forgotten + this.entries.length;
  }

  /**
   * -1 is the latest statement, and 1 the connection's first. Snowflake counts every query, so a script of its may
   * mean other rows: `client` is warned if such a query has come between.
   */
  idAt(position: number, client?: Pick<Client, 'notify'>): string {
    const total = this.forgotten + this.entries.length;
    const index = position < 0 ? total + position : position - 1;
    if (!(index >= 0 && index < total)) {
      throw new SqlError(SqlState.objectNotInPrerequisiteState, `there is no forecast statement ${position}`, {
        detail: `This connection has run ${total}.`,
        hint: 'With a connection pool, use SELECT * FROM TABLE(model!FORECAST(...)), which is one statement.',
      });
    }
    if (index < this.forgotten) throw limitExceeded('keptResults', this.limits.keptResults, 'that result is too old');
    const { id, label, result } = this.entries[index - this.forgotten];
    if (position < 0 && index < this.overtaken && typeof result !== 'string') {
      client?.notify(
        'WARNING',
        `result ${position} is that of ${label}, although another query has returned rows since`,
        "Only forecast statements are counted. To keep an ordinary query's rows, use CREATE TABLE AS or a subquery.",
      );
    }
    return id;
  }

  rowsOf(id: string, role: string): Table {
    const entry = this.entries.find((candidate) => candidate.id === id);
    if (entry === undefined) {
      const hint = `A connection knows the ids of its own latest ${this.limits.keptResults} (--max-kept-results).`;
      throw badInput(`no forecast statement has the id "${id}"`, hint);
    }
    if (entry.result === 'too large') {
      throw limitExceeded('keptResultBytes', this.limits.keptResultBytes, 'that result was not kept');
    }
    if (entry.result === 'not kept') {
      throw new SqlError(SqlState.objectNotInPrerequisiteState, 'the result of that statement was not kept', {
        hint: 'Either it failed, or it was a query with a method in its FROM. CALL the method, and scan that.',
      });
    }
    if (entry.role !== role) {
      throw new SqlError(SqlState.insufficientPrivilege, 'permission denied for the result of another role');
    }
    return entry.result;
  }
}
