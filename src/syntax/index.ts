import { SqlError } from '../common/errors.js';
import { readInputText } from './input.js';
import type { Sql, Statement, SyntaxOptions } from './nodes.js';
import { readScript } from './script.js';
import { generated, Source } from './source.js';
import { Tokens } from './tokens.js';

export type * from './nodes.js';
export { mayBeOurs } from './screen.js';

/** Every statement of the text, in order; or null if none is ours, so that the text must reach Postgres as it is. */
export function parse(text: string, options: SyntaxOptions): Statement[] | null {
  return readScript(new Tokens(Source.verbatim(text), options));
}

/** Whether the start of a text, cut anywhere, already shows it to be ours. */
export function startsAsOurs(prefix: string, options: SyntaxOptions): boolean {
  const tokens = new Tokens(Source.verbatim(prefix), options);
  const last = tokens.length - 1;
  const whole = tokens.end(last) === prefix.length ? prefix.slice(0, tokens.start(last)) : prefix;
  try {
    // The dot stands for the unknown rest: `SHOW forecast` may go on to name a setting.
    return parse(`${whole}\n.`, options) !== null;
  } catch (error) {
    if (error instanceof SqlError) return true;
    throw error;
  }
}

/** A relation's name or exactly one query, from text known only at run time. Its errors all point at `offset`. */
export function parseInputText(text: string, offset: number, options: SyntaxOptions): Sql {
  return readInputText(new Source([generated(text, offset)]), options);
}
