import { deserialize } from 'node:v8';
import type { Completion } from '../../commands/context.js';
import type { Prepared } from '../../commands/prepare.js';
import { SqlError, SqlState } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { PostgresError } from '../../storage/connection.js';
import {
  decodeDataRow,
  decodeParameterDescription,
  encodeCommandComplete,
  encodeParameterDescription,
} from '../../wire/backend.js';
import { Backend, BINARY_FORMAT, Frontend, HEADER_SIZE } from '../../wire/codes.js';
import { FieldReader } from '../../wire/fields.js';
import { Route } from '../../wire/framer.js';
import { decodeBind, decodeParse, decodeTarget } from '../../wire/frontend.js';
import { postgresErrorIn } from '../borrower/errors.js';
import { NAMED } from '../borrower/own-messages.js';
import type { PackedPrepared } from '../borrower/protocol.js';
import { IGNORE_REPLIES, PASS_REPLIES, type ReplyHandler } from './exchange.js';
import type { Loan } from './loan.js';
import type { SessionTasks } from './tasks.js';

interface OurStatement {
  /** As the user wrote it, for the positions of errors. */
  readonly text: string;
  readonly prepared: PackedPrepared;
  /** What it counts for against the connection's limit. */
  readonly bytes: number;
}

interface OurPortal extends OurStatement {
  /** For an action: the Bind message, whose values it runs with. */
  readonly bind: Uint8Array | null;
  /** Set once an action has run, since a second Execute must not run it again. */
  completion?: Completion;
}

/** Enough of a message to hold its names: Postgres itself tells them apart by their first 63 bytes. */
export const NAMES_PEEK = 512;
const LETTER_S = 0x53;
/** What a statement or a portal costs besides its message. */
const ENTRY_BYTES = 512;

function nameAt(bytes: Buffer, start: number, end: number): string {
  let at = start;
  while (at < end && bytes[at] !== 0) at++;
  return bytes.toString('latin1', start, at);
}

/** Sends on a message about a statement of ours, which is unpacked only if an error points into its SQL. */
async function exchangeAbout(
  { packed }: PackedPrepared,
  message: Buffer,
  loan: Loan,
  handler: ReplyHandler,
): Promise<void> {
  try {
    await loan.exchange([message], '', handler);
  } catch (error) {
    if (!(error instanceof PostgresError) || error.report.P === undefined) throw error;
    throw postgresErrorIn((deserialize(packed) as Prepared).sql, error.report);
  }
}

/**
 * The client's prepared statements and portals that are ours. The backend holds a counterpart of each under the same
 * name, so their lifetimes, descriptions, formats and row limits are Postgres's own.
 */
export class ExtendedQueries {
  private readonly statements = new Map<string, OurStatement>();
  readonly portals = new Map<string, OurPortal>();
  /** The user's text that the message in hand is about. */
  text = '';

  constructor(
    private readonly tasks: SessionTasks,
    private readonly limits: Limits,
  ) {}

  get isEmpty(): boolean {
    return this.statements.size === 0 && this.portals.size === 0;
  }

  /** Whether the message that starts at `bytes[start]` names one of ours. */
  concerns(bytes: Buffer, start: number, end: number): boolean {
    const body = start + HEADER_SIZE;
    switch (bytes[start]) {
      case Frontend.parse:
        return this.statements.has(nameAt(bytes, body, end));
      case Frontend.execute:
        return this.portals.has(nameAt(bytes, body, end));
      case Frontend.describe:
      case Frontend.close:
        return (bytes[body] === LETTER_S ? this.statements : this.portals).has(nameAt(bytes, body + 1, end));
      case Frontend.bind: {
        const portal = nameAt(bytes, body, end);
        return this.portals.has(portal) || this.bindsOurs(bytes, start, end);
      }
      default:
        return false;
    }
  }

  bindsOurs(bytes: Buffer, start: number, end: number): boolean {
    const body = start + HEADER_SIZE;
    return this.statements.has(nameAt(bytes, body + nameAt(bytes, body, end).length + 1, end));
  }

  /** For a Parse or Bind of ordinary SQL that is too long to hold: it takes over the name that it gives. */
  yieldName(bytes: Buffer, start: number, end: number): void {
    (bytes[start] === Frontend.parse ? this.statements : this.portals).delete(nameAt(bytes, start + HEADER_SIZE, end));
  }

  /** DEALLOCATE ALL and DISCARD ALL spare the unnamed statement. */
  forgetNamedStatements(): void {
    for (const name of this.statements.keys()) if (name !== '') this.statements.delete(name);
  }

  async parse(message: Buffer, loan: Loan): Promise<void> {
    const bytes = ENTRY_BYTES + message.length;
    await this.makeRoom(bytes, loan);
    const prepared = await this.tasks.perform({ name: 'prepare', message }, loan);
    this.statements.set(decodeParse(message).statement, { text: this.text, prepared, bytes });
  }

  /** Handles a message that `concerns` us, and brings no SQL of ours. */
  async handle(message: Buffer, loan: Loan): Promise<void> {
    if (message[0] === Frontend.execute) return this.execute(message, loan);
    if (message[0] === Frontend.describe) return this.describe(message, loan);
    if (message[0] === Frontend.bind && this.bindsOurs(message, 0, message.length)) {
      return this.bind(message, loan);
    }
    // What is left closes one of ours, or gives its name to ordinary SQL: but only if Postgres accepts it.
    if (message[0] === Frontend.parse) this.text = loan.relay.codec.decode(decodeParse(message).sql);
    await loan.exchange([message], { text: this.text, offset: 0, verbatim: true }, PASS_REPLIES);
    if (message[0] !== Frontend.close) return this.yieldName(message, 0, message.length);
    const { kind, name } = decodeTarget(message);
    (kind === 'statement' ? this.statements : this.portals).delete(name);
  }

  private get heldBytes(): number {
    return [...this.statements.values(), ...this.portals.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  private async makeRoom(bytes: number, loan: Loan): Promise<void> {
    const limit = this.limits.preparedBytes;
    if (this.heldBytes + bytes <= limit) return;
    // Some drivers drop a statement with DEALLOCATE, whose reply does not say which one went.
    const live = new Set<string | undefined>(['']);
    const names = NAMED.query(Buffer.from('SELECT name FROM pg_catalog.pg_prepared_statements'), [], BINARY_FORMAT);
    await loan.exchange(names, '', {
      route: (type) => (type === Backend.dataRow ? Route.take : Route.skip),
      take: (row) => live.add(decodeDataRow(row)[0]?.toString('latin1')),
    });
    for (const name of this.statements.keys()) if (!live.has(name)) this.statements.delete(name);
    if (this.heldBytes + bytes <= limit) return;
    throw limitExceeded('preparedBytes', limit, 'the connection holds too many prepared forecast statements');
  }

  private async bind(message: Buffer, loan: Loan): Promise<void> {
    const bind = decodeBind(message);
    const { text, prepared } = this.statements.get(bind.statement) as OurStatement;
    this.text = text;
    const { userTypes } = prepared;
    if (bind.values.length !== userTypes.length) {
      const supplied = `bind message supplies ${bind.values.length} parameters`;
      const name = loan.relay.codec.decode(Buffer.from(bind.statement, 'latin1'));
      const required = `prepared statement "${name}" requires ${userTypes.length}`;
      throw new SqlError(SqlState.protocolViolation, `${supplied}, but ${required}`);
    }
    const kept = prepared.work === 'action' ? new Uint8Array(message) : null;
    const bytes = ENTRY_BYTES + (kept?.length ?? 0);
    await this.makeRoom(bytes, loan);
    await this.tasks.perform({ name: 'bind', message, prepared: prepared.packed }, loan);
    this.portals.set(bind.portal, { text, prepared, bytes, bind: kept });
  }

  private async describe(message: Buffer, loan: Loan): Promise<void> {
    const { kind, name } = decodeTarget(message);
    const { text, prepared } = (kind === 'statement' ? this.statements : this.portals).get(name) as OurStatement;
    this.text = text;
    await exchangeAbout(prepared, message, loan, {
      route: (type) => (type === Backend.parameterDescription ? Route.take : Route.pass),
      take(description) {
        const userTypes = decodeParameterDescription(description).slice(0, prepared.userTypes.length);
        loan.relay.toClient(encodeParameterDescription(userTypes));
      },
    });
  }

  private async execute(message: Buffer, loan: Loan): Promise<void> {
    const portal = this.portals.get(new FieldReader(message).name()) as OurPortal;
    const { prepared, bind } = portal;
    this.text = portal.text;
    if (bind === null) return exchangeAbout(prepared, message, loan, loan.resultHandler(Route.pass));
    // The stand-in does nothing, but fails if the portal is gone or the transaction has failed.
    await loan.exchange([message], '', IGNORE_REPLIES);
    if (portal.completion) return loan.relay.toClient(encodeCommandComplete(portal.completion.tag));
    portal.completion = await this.tasks.perform({ name: 'execute', message: bind, prepared: prepared.packed }, loan);
  }
}
