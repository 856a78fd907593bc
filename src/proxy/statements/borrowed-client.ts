import type { Client } from '../../commands/client.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { type SqlText, textOf } from '../../common/sql-text.js';
import {
  type BinaryRow,
  binaryParameter,
  type Description,
  type Parameter,
  type TextRow,
} from '../../storage/connection.js';
import {
  type ColumnDescription,
  decodeParameterDescription,
  decodeRowDescription,
  encodeCommandComplete,
  encodeDataRow,
  encodeNotice,
  encodeTextColumnDescription,
} from '../../wire/backend.js';
import { Backend, BINARY_FORMAT, TEXT_FORMAT, TypeOid } from '../../wire/codes.js';
import { codecOf, type TextCodec } from '../../wire/encoding.js';
import { Route } from '../../wire/framer.js';
import type { Messages } from '../../wire/frontend.js';
import { copyIn, copyOut } from './copy.js';
import {
  CLOSE_STATEMENT,
  DESCRIBE_PORTAL,
  DESCRIBE_STATEMENT,
  EXECUTE,
  parseMessages,
  portalMessages,
  queryMessages,
} from './own-messages.js';
import { QueryPipeline } from './query-pipeline.js';
import type { RemoteLoan } from './remote-loan.js';

/** What the commands see of a loan: SQL in, rows out. */
export class BorrowedClient implements Client {
  private readonly queries: QueryPipeline;

  constructor(
    private readonly loan: RemoteLoan,
    private readonly limits: Limits,
    /** In the simple protocol a result starts with its description; in the extended one the client asks for it. */
    private readonly protocol: 'simple' | 'extended',
  ) {
    this.queries = new QueryPipeline(loan, (size) => this.checkRowSize(size));
  }

  get codec(): TextCodec {
    return codecOf(this.loan.text);
  }

  get signal(): AbortSignal {
    return this.loan.signal;
  }

  get standardConformingStrings(): boolean {
    return this.loan.text.standardConformingStrings;
  }

  get encoding(): string {
    return this.loan.text.clientEncoding;
  }

  async query(sql: SqlText, values: readonly (Parameter | string | null)[] = []): Promise<TextRow[]> {
    const { codec } = this;
    const parameters = values.map((value) =>
      typeof value === 'object' && value !== null
        ? value
        : binaryParameter(TypeOid.text, value === null ? null : codec.encode(value)),
    );
    const rows: TextRow[] = [];
    await this.readRows(sql, parameters, TEXT_FORMAT, (row) => {
      rows.push(row.map((cell) => cell && codec.decode(cell)));
    });
    return rows;
  }

  queryBinary(sql: SqlText, parameters: readonly Parameter[], onRow: (row: BinaryRow) => void): Promise<void> {
    return this.readRows(sql, parameters, BINARY_FORMAT, onRow);
  }

  async describe(sql: SqlText, declaredTypes: readonly number[]): Promise<Description> {
    let parameterTypes: number[] = [];
    let columns: ColumnDescription[] = [];
    const parse = parseMessages(this.codec.encode(textOf(sql)), declaredTypes);
    const exchange = this.loan.start('fetch', [...parse, DESCRIBE_STATEMENT, CLOSE_STATEMENT], sql, {
      route: () => Route.take,
      take: (message) => {
        if (message[0] === Backend.parameterDescription) parameterTypes = decodeParameterDescription(message);
        if (message[0] === Backend.rowDescription) columns = decodeRowDescription(message, this.codec);
      },
    });
    await exchange.result();
    return { parameterTypes, columns };
  }

  copyOut(sql: SqlText, onData: (chunk: Buffer) => void): Promise<void> {
    return copyOut(this.loan, this.copyMessages(sql), sql, (size) => this.checkRowSize(size), onData);
  }

  copyIn(sql: SqlText, chunks: Iterable<Buffer>): Promise<void> {
    return copyIn(this.loan, this.copyMessages(sql), sql, chunks);
  }

  relay(sql: SqlText, parameters: readonly Parameter[]): Promise<string> {
    return this.runStatement(sql, parameters, 'show');
  }

  run(sql: SqlText, parameters: readonly Parameter[]): Promise<string> {
    return this.runStatement(sql, parameters, 'hide');
  }

  complete(tag: string, status?: string): void {
    const description = this.protocol === 'simple' ? [encodeTextColumnDescription('status')] : [];
    // Text is the same in both result formats, so the client's choice does not matter.
    const result = status === undefined ? [] : [...description, encodeDataRow([this.codec.encode(status)])];
    this.loan.toClient(Buffer.concat([...result, encodeCommandComplete(tag)]));
  }

  notify(severity: 'NOTICE' | 'WARNING', message: string, hint?: string): void {
    this.loan.toClient(encodeNotice(severity, message, hint, this.codec));
  }

  setTimeout(milliseconds: number): void {
    this.loan.setTimeout(milliseconds);
  }

  private portal(sql: SqlText, parameters: readonly Parameter[]): Messages {
    return portalMessages(this.codec.encode(textOf(sql)), parameters, TEXT_FORMAT);
  }

  private copyMessages(sql: SqlText): Messages {
    return [...this.portal(sql, []), EXECUTE];
  }

  private checkRowSize(size: number): void {
    const limit = this.limits.inputBytes;
    if (size > limit) throw limitExceeded('inputBytes', limit, 'a row is too large');
  }

  private async readRows(
    sql: SqlText,
    parameters: readonly Parameter[],
    format: number,
    onRow: (row: BinaryRow) => void,
  ): Promise<void> {
    await this.queries.run({ messages: queryMessages(this.codec.encode(textOf(sql)), parameters, format), sql, onRow });
  }

  private async runStatement(sql: SqlText, parameters: readonly Parameter[], use: 'show' | 'hide'): Promise<string> {
    const describe = this.protocol === 'simple' ? [DESCRIBE_PORTAL] : [];
    return this.loan.start(use, [...this.portal(sql, parameters), ...describe, EXECUTE], sql).result();
  }
}
