import { randomBytes } from 'node:crypto';
import type { Client } from '../../commands/client.js';
import type { Environment } from '../../commands/context.js';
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
  encodeReport,
  encodeTextColumnDescription,
} from '../../wire/backend.js';
import { Backend, BINARY_FORMAT, TEXT_FORMAT, TypeOid } from '../../wire/codes.js';
import { codecOf, hasCarriedBytes, type TextCodec } from '../../wire/encoding.js';
import { Route } from '../../wire/framer.js';
import type { Messages } from '../../wire/frontend.js';
import { copyIn, copyOut } from './copy.js';
import { DESCRIBE_PORTAL, EXECUTE, NAMED, type OwnStatement, UNNAMED } from './own-messages.js';
import type { ReplyUse } from './protocol.js';
import { QueryPipeline } from './query-pipeline.js';
import type { RemoteLoan } from './remote-loan.js';

export type TaskEnvironment = Environment & { readonly client: BorrowedClient };

/** Tells our statements from those of other proxies, and of earlier threads, that share a pooler. */
const THREAD_ID = randomBytes(6).toString('hex');
let statementCount = 0;

/** What the commands see of a loan: SQL in, rows out. */
export class BorrowedClient implements Client {
  /** While set, the client gets no command tags. */
  holdsTags = false;
  /** Of the latest statement whose results went to the client. */
  lastTag = '';
  private readonly queries: QueryPipeline;
  private readonly statement: OwnStatement;

  constructor(
    private readonly loan: RemoteLoan,
    private readonly limits: Limits,
    /** In the simple protocol a result starts with its description; in the extended one the client asks for it. */
    private readonly protocol: 'simple' | 'extended',
  ) {
    this.queries = new QueryPipeline(loan, (size) => this.checkRowSize(size));
    this.statement = protocol === 'simple' ? UNNAMED : NAMED;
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

  get hadRows(): boolean {
    return this.loan.hadRows;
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
    const exchange = this.loan.start('fetch', this.statement.describe(this.textToParse(sql), declaredTypes), sql, {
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

  async relay(sql: SqlText, parameters: readonly Parameter[]): Promise<string> {
    this.lastTag = await this.runStatement(sql, parameters, this.holdsTags ? 'showRows' : 'show');
    return this.lastTag;
  }

  run(sql: SqlText, parameters: readonly Parameter[]): Promise<string> {
    return this.runStatement(sql, parameters, 'hide');
  }

  complete(tag: string, status?: string): void {
    const description = this.protocol === 'simple' ? [encodeTextColumnDescription('status')] : [];
    // Text is the same in both result formats, so the client's choice does not matter.
    const result = status === undefined ? [] : [...description, encodeDataRow([this.codec.encodeMessage(status)])];
    this.lastTag = tag;
    this.loan.toClient(Buffer.concat(this.holdsTags ? result : [...result, encodeCommandComplete(tag)]));
  }

  notify(severity: 'NOTICE' | 'WARNING', message: string, hint?: string): void {
    this.loan.toClient(encodeNotice(severity, message, hint, this.codec));
  }

  /** A warning that Postgres itself would have given. */
  warn(code: string, message: string): void {
    this.loan.toClient(encodeReport(Backend.notice, { S: 'WARNING', V: 'WARNING', C: code, M: message }, this.codec));
  }

  async toUtf8(text: string): Promise<Buffer> {
    let utf8 = Buffer.from(text);
    if (!hasCarriedBytes(text)) return utf8;
    const parameter = binaryParameter(TypeOid.text, this.codec.encode(text));
    await this.queryBinary("SELECT pg_catalog.convert_to($1, 'UTF8')", [parameter], ([bytes]) => {
      utf8 = Buffer.from(bytes as Buffer);
    });
    return utf8;
  }

  setActivity(description: string | null): void {
    // Without a star nothing ends the comment, and what the encoding cannot carry is spelled in ASCII.
    const comment = description && `/* pg-forecast: ${description.replace(/[*\0\p{Surrogate}]/gu, '?')} */ `;
    this.loan.setActivity(comment ? this.codec.encodeMessage(comment) : null);
  }

  setTimeout(milliseconds: number): void {
    this.loan.setTimeout(milliseconds);
  }

  /**
   * PgBouncer keeps a named statement prepared for all who send the same text, and it fails for good once its result
   * type changes. So no text is sent twice. What follows the semicolon stays out of pg_stat_statements.
   */
  private textToParse(sql: SqlText): Buffer {
    const mark = this.statement === NAMED ? `\n; -- pg-forecast ${THREAD_ID}.${++statementCount}` : '';
    return this.codec.encode(textOf(sql) + mark);
  }

  private portal(sql: SqlText, parameters: readonly Parameter[]): Messages {
    return this.statement.portal(this.textToParse(sql), parameters, TEXT_FORMAT);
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
    await this.queries.run({ messages: this.statement.query(this.textToParse(sql), parameters, format), sql, onRow });
  }

  private async runStatement(sql: SqlText, parameters: readonly Parameter[], use: ReplyUse): Promise<string> {
    const describe = this.protocol === 'simple' ? [DESCRIBE_PORTAL] : [];
    return this.loan.start(use, [...this.portal(sql, parameters), ...describe, EXECUTE], sql).result();
  }
}
