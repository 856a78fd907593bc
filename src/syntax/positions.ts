import { BEFORE_EXPRESSION, ENDS_FROM_CLAUSE, FUNCTIONS_WITH_FROM, JOIN_QUALIFIERS, RESERVED } from './keywords.js';
import { Kind } from './lexer.js';
import type { Tokens } from './tokens.js';

/** One SELECT, and what its FROM clause is found to hold. */
export interface Select {
  hasGenerator: boolean;
  hasSeveralTables: boolean;
}

/** What is known inside one pair of brackets. */
interface Frame {
  /** `array` is Postgres's ARRAY[...], where inner brackets are its own; `list` is our [a, b]. */
  readonly kind: 'plain' | 'array' | 'list' | 'functionWithFrom';
  clause: 'from' | 'merge' | 'other';
  select: Select | null;
}

/** After these, a keyword is only a name. */
const BEFORE_LABEL_OR_TYPE = ['as', '::', 'setof'];
const BEFORE_TABLE = new Set(['from', 'into', 'join', 'lateral', 'using']);

function isAlias(tokens: Tokens, index: number): boolean {
  return tokens.isIdentifier(index) && !RESERVED.has(tokens.word(index));
}

export function startsAlias(tokens: Tokens, index: number): boolean {
  return tokens.is(index, 'as') || isAlias(tokens, index);
}

/**
 * Follows a statement token by token, just far enough to know where a table or an expression starts.
 * `a!f(1)` is a valid Postgres expression and `[` is often a subscript, so in doubt the answer is no.
 */
export class Positions {
  private readonly outer: Frame[] = [];
  private frame: Frame = { kind: 'plain', clause: 'other', select: null };
  private tableStart = -1;
  /** How many of our [a, b] are open. */
  listDepth = 0;

  constructor(private readonly tokens: Tokens) {}

  get select(): Select | null {
    return this.frame.select;
  }

  get inList(): boolean {
    return this.frame.kind === 'list';
  }

  /** Whether the call from `index` to just before `end` stands where only a table can. */
  isTable(index: number, end: number): boolean {
    const { tokens } = this;
    return index === this.tableStart || (tokens.is(index - 1, '(') && tokens.is(end - 1, ')') && this.isJoined(end));
  }

  /** Whether the `[` at `index` stands where an expression starts. */
  startsList(index: number): boolean {
    const { tokens } = this;
    const before = index - 1;
    if (tokens.partner(index) < index || this.continuesArray(index)) return false;
    if (tokens.kind(before) === Kind.word) return this.precedesExpression(before);
    if (tokens.kind(before) === Kind.operator) return !tokens.is(before - 1, '.');
    if (!tokens.is(before, ')')) return ['(', '[', ',', ':', ':='].some((symbol) => tokens.is(before, symbol));
    const open = tokens.partner(before);
    return tokens.isKeyword(open - 2, 'distinct') && tokens.is(open - 1, 'on');
  }

  /** Takes note of a token. Call it for each in turn, after asking about it. */
  pass(index: number): void {
    const kind = this.tokens.kind(index);
    if (kind === Kind.punctuation) this.passPunctuation(index);
    else if (kind === Kind.word && !this.tokens.is(index - 1, '.')) this.passWord(index);
  }

  private passPunctuation(index: number): void {
    const { tokens, frame } = this;
    switch (tokens.text(index)) {
      case '(':
      case '{':
        this.open(FUNCTIONS_WITH_FROM.has(tokens.word(index - 1)) ? 'functionWithFrom' : 'plain');
        break;
      case '[':
        if (this.startsList(index)) this.open('list');
        else this.open(tokens.is(index - 1, 'array') || this.continuesArray(index) ? 'array' : 'plain');
        break;
      case ')':
      case ']':
      case '}':
        if (this.inList) this.listDepth--;
        this.frame = this.outer.pop() ?? frame;
        break;
      case ',':
        if (frame.clause === 'from') this.expectAnotherTable(index);
        break;
      case ';':
        frame.clause = 'other';
    }
  }

  private passWord(index: number): void {
    const { tokens, frame } = this;
    const word = tokens.word(index);
    if (word === 'select') frame.select = { hasGenerator: false, hasSeveralTables: false };
    if (ENDS_FROM_CLAUSE.has(word) || (word === 'values' && tokens.is(index + 1, '('))) frame.clause = 'other';
    else if (!BEFORE_TABLE.has(word) || BEFORE_LABEL_OR_TYPE.some((before) => tokens.isKeyword(index - 1, before)))
      return;
    else if (word === 'from' && frame.kind !== 'functionWithFrom' && !this.endsDistinctFrom(index)) {
      frame.clause = 'from';
      this.tableStart = index + 1;
    } else if (word === 'into' && tokens.is(index - 1, 'merge')) frame.clause = 'merge';
    else if (this.leadsToTable(word)) this.expectAnotherTable(index);
  }

  private leadsToTable(word: string): boolean {
    const amongTables = this.frame.clause !== 'other';
    // A join in parentheses has no FROM of its own.
    if (word === 'join') return amongTables || this.outer.length > 0;
    return word === 'lateral' || (word === 'using' && amongTables);
  }

  private open(kind: Frame['kind']): void {
    if (kind === 'list') this.listDepth++;
    this.outer.push(this.frame);
    this.frame = { kind, clause: 'other', select: this.frame.select };
  }

  private expectAnotherTable(index: number): void {
    this.tableStart = index + 1;
    if (this.frame.select) this.frame.select.hasSeveralTables = true;
  }

  private continuesArray(index: number): boolean {
    return this.frame.kind === 'array' && (this.tokens.is(index - 1, '[') || this.tokens.is(index - 1, ','));
  }

  private endsDistinctFrom(index: number): boolean {
    return this.tokens.are(index - 2, 'is', 'distinct') || this.tokens.are(index - 3, 'is', 'not', 'distinct');
  }

  private precedesExpression(index: number): boolean {
    const { tokens } = this;
    const word = tokens.word(index);
    if (tokens.is(index - 1, '.')) return false;
    if (word === 'from') return this.endsDistinctFrom(index);
    if (word !== 'by') return BEFORE_EXPRESSION.has(word);
    // Neither word of PARTITION BY is reserved: `partition by[3]` declares a column.
    const couldBeType = tokens.partner(index + 1) <= index + 3;
    if (tokens.is(index - 1, 'partition')) return !couldBeType;
    return tokens.isKeyword(index - 1, 'group') || tokens.isKeyword(index - 1, 'order');
  }

  /** Whether `[[AS] alias [(columns)]] ... JOIN` stands at `index`. */
  private isJoined(index: number): boolean {
    const { tokens } = this;
    let at = tokens.is(index, 'as') ? index + 1 : index;
    if (tokens.is(at, 'between') || tokens.is(at, 'operator')) return false;
    if (isAlias(tokens, at)) at = tokens.is(at + 1, '(') ? tokens.after(at + 1) : at + 1;
    while (JOIN_QUALIFIERS.has(tokens.word(at))) at++;
    return tokens.is(at, 'join');
  }
}
