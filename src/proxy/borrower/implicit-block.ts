/**
 * Postgres runs the statements of a string in an implicit transaction block: a procedure may not commit there, and
 * DECLARE, LOCK and SET LOCAL work. We send them one by one, so an ordinary block of ours stands in for it.
 */

import { plainSql } from '../../commands/run.js';
import { textOf } from '../../common/sql-text.js';
import type { Statement } from '../../syntax/nodes.js';
import { Source } from '../../syntax/source.js';
import { Tokens } from '../../syntax/tokens.js';
import type { BorrowedClient } from './borrowed-client.js';

/** Whose transaction block is open. */
export type BlockOwner = 'nobody' | 'us' | 'client';

type Control =
  | { readonly kind: 'begin'; readonly tag: string; readonly modes: string }
  | { readonly kind: 'end' | 'needsExplicitBlock' | 'none' };

const ENDING_VERBS = new Set(['commit', 'end', 'rollback', 'abort']);
const CONTROL_VERBS = new Set([...ENDING_VERBS, 'begin', 'start', 'savepoint', 'release', 'prepare']);
const NO_ACTIVE_TRANSACTION = '25P01';

function controlOf(statement: Statement, standardConformingStrings: boolean): Control {
  const sql = statement.kind === 'postgres' && CONTROL_VERBS.has(statement.verb) ? plainSql(statement) : null;
  if (sql === null) return { kind: 'none' };
  const text = textOf(sql);
  const tokens = new Tokens(Source.verbatim(text), { standardConformingStrings, maxNesting: 0 });
  const verb = tokens.word(0);
  const rest = tokens.is(1, 'work') || tokens.is(1, 'transaction') ? 2 : 1;
  if (verb === 'begin' || tokens.are(0, 'start', 'transaction')) {
    return {
      kind: 'begin',
      tag: verb === 'begin' ? 'BEGIN' : 'START TRANSACTION',
      modes: text.slice(tokens.start(rest)),
    };
  }
  if (verb === 'savepoint' || verb === 'release') return { kind: 'needsExplicitBlock' };
  if (tokens.are(0, 'prepare', 'transaction') && tokens.length === 3) return { kind: 'end' };
  if (!ENDING_VERBS.has(verb) || tokens.is(1, 'prepared')) return { kind: 'none' };
  return { kind: tokens.is(rest, 'to') || tokens.are(rest, 'and', 'chain') ? 'needsExplicitBlock' : 'end' };
}

export class ImplicitBlock {
  constructor(
    private owner: BlockOwner,
    private readonly client: BorrowedClient,
    /** After a failure, the relay must know whether to roll back. */
    private readonly onOwnership: (isOurs: boolean) => void,
  ) {}

  /** `send` runs the statement and answers the client. */
  async run(statement: Statement, send: () => Promise<unknown>): Promise<void> {
    const { client, owner } = this;
    const control = controlOf(statement, client.standardConformingStrings);
    if (control.kind === 'begin' && owner === 'us') {
      // The client's BEGIN takes over the statements before it. Sending it would draw a warning.
      if (control.modes) await client.run(`SET TRANSACTION ${control.modes}`, []);
      client.complete(control.tag);
    } else {
      if (control.kind === 'none' && owner === 'nobody') await this.open();
      // Outside our block it fails, as it should.
      if (control.kind === 'needsExplicitBlock') await this.close('ROLLBACK');
      if (control.kind === 'end' && owner === 'us') {
        client.warn(NO_ACTIVE_TRANSACTION, 'there is no transaction in progress');
      }
      await send();
    }
    if (control.kind === 'begin') this.handTo('client');
    if (control.kind === 'end') this.handTo('nobody');
  }

  async close(verb: 'COMMIT' | 'ROLLBACK'): Promise<void> {
    if (this.owner !== 'us') return;
    await this.client.run(verb, []);
    this.handTo('nobody');
  }

  private async open(): Promise<void> {
    this.handTo('us');
    await this.client.run('BEGIN', []);
  }

  private handTo(owner: BlockOwner): void {
    if ((owner === 'us') !== (this.owner === 'us')) this.onOwnership(owner === 'us');
    this.owner = owner;
  }
}
