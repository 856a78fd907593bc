import type { SqlText } from '../../common/sql-text.js';
import type { BinaryRow } from '../../storage/connection.js';
import { decodeDataRow } from '../../wire/backend.js';
import { Backend } from '../../wire/codes.js';
import { Route } from '../../wire/framer.js';
import type { Messages } from '../../wire/frontend.js';
import type { RemoteLoan } from './remote-loan.js';

export interface RowQuery {
  readonly messages: Messages;
  readonly sql: SqlText;
  onRow(row: BinaryRow): void;
}

/** Sends queries that are started together as one exchange. Round trips are most of a small forecast's time. */
export class QueryPipeline {
  private waiting: RowQuery[] = [];
  private sent: Promise<void> | null = null;

  constructor(
    private readonly loan: RemoteLoan,
    private readonly checkRowSize: (size: number) => void,
  ) {}

  run(query: RowQuery): Promise<void> {
    this.waiting.push(query);
    this.sent ??= Promise.resolve().then(() => this.send());
    return this.sent;
  }

  private async send(): Promise<void> {
    const queries = this.waiting;
    this.waiting = [];
    this.sent = null;
    let answered = 0;
    const messages = queries.flatMap((query) => query.messages);
    const exchange = this.loan.start('fetch', messages, queries.length === 1 ? queries[0].sql : '', {
      route: (type, size) => {
        if (type === Backend.commandComplete) answered++;
        if (type !== Backend.dataRow) return Route.skip;
        this.checkRowSize(size);
        return Route.take;
      },
      take: (message) => queries[answered].onRow(decodeDataRow(message)),
    });
    await exchange.result();
  }
}
