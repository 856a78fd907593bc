import { type SqlError, SqlState } from '../common/errors.js';
import { didYouMean } from '../common/nearest.js';
import type { Cursor } from './cursor.js';
import { looksLikeInput, readInput } from './input.js';
import type { Arguments } from './nodes.js';
import { ARGUMENTS, type Signature, type Slot } from './signatures.js';
import { looksLikeConfig, readValue } from './values.js';

const SQL_NAMES = Object.fromEntries(Object.entries(ARGUMENTS).map(([slot, { name }]) => [slot, name])) as Readonly<
  Record<Slot, string>
>;

function slotsOf({ slots, named = [] }: Signature): Slot[] {
  return [...slots, ...named];
}

function describe(signature: Signature): string {
  const shown = slotsOf(signature).map((slot) => {
    const name = signature.slots.includes(slot) ? SQL_NAMES[slot] : `${SQL_NAMES[slot]} => ...`;
    return signature.required.includes(slot) ? name : `[${name}]`;
  });
  return `(${shown.join(', ')})`;
}

/** Matches the arguments of one call to a signature. */
class Binder {
  private readonly given = new Map<Slot, { place: Cursor; value: Cursor }>();
  private readonly positional: Cursor[] = [];

  constructor(
    private readonly callee: string,
    private readonly signatures: readonly Signature[],
  ) {}

  bind(inside: Cursor): Arguments {
    for (const item of inside.list()) this.add(item);
    const hasInput = this.given.has('input') || this.positional.some(looksLikeInput);
    const signature = this.choose(hasInput);
    this.placePositional(signature);

    // Values come first: a missing comma is better reported as that than as the argument that it swallowed.
    const entries = [...this.given].map(([slot, { value }]) => [slot, this.read(slot, value)]);
    for (const [slot, { place }] of this.given) {
      if (slotsOf(signature).includes(slot)) continue;
      const needsInput = this.signatures.every(
        (other) => other.slots.includes('input') || !slotsOf(other).includes(slot),
      );
      const clash = needsInput ? 'without INPUT_DATA' : `with ${SQL_NAMES[signature.required[0]]}`;
      throw this.error(place, `${SQL_NAMES[slot]} cannot be given ${clash}`);
    }
    const missing = signature.required.find((slot) => !this.given.has(slot));
    if (missing) throw this.error(inside, `${this.callee} needs the argument ${SQL_NAMES[missing]}`);
    return Object.fromEntries(entries);
  }

  /** Of those that take INPUT_DATA just if it is given, the first that has all the named arguments. */
  private choose(hasInput: boolean): Signature {
    const fitting = this.signatures.filter(({ slots }) => slots.includes('input') === hasInput);
    const named = [...this.given.keys()];
    const complete = fitting.find((signature) => named.every((slot) => slotsOf(signature).includes(slot)));
    return complete ?? fitting[0] ?? this.signatures[0];
  }

  private add(item: Cursor): void {
    const { tokens, index } = item;
    if (!tokens.isIdentifier(index) || !(tokens.is(index + 1, '=>') || tokens.is(index + 1, ':='))) {
      this.addPositional(item);
      return;
    }
    const slot = this.slotNamed(item);
    if (this.given.has(slot)) throw this.error(item, `the argument ${SQL_NAMES[slot]} is given twice`);
    this.given.set(slot, { place: item, value: item.slice(index + 2) });
  }

  private addPositional(item: Cursor): void {
    const { tokens, index } = item;
    if (tokens.is(index + 1, '=') && Object.values(SQL_NAMES).includes(item.word.toUpperCase())) {
      throw item.slice(index + 1).expected('"=>"');
    }
    if (this.given.size > 0) {
      throw item.error(SqlState.syntaxError, 'a positional argument cannot follow a named one', this.usage());
    }
    this.positional.push(item);
  }

  private slotNamed(item: Cursor): Slot {
    const typed = item.slice(item.index).identifier().toUpperCase();
    const slots = this.signatures.flatMap(slotsOf);
    if (slots.length === 0) throw this.error(item, `${this.callee} takes no arguments`);
    const names = slots.map((slot) => SQL_NAMES[slot]);
    if (names.includes(typed)) return slots[names.indexOf(typed)];
    const nearest = didYouMean(typed, names, String);
    const mayBeKey = slots.includes('config') && nearest === '' && !Object.values(SQL_NAMES).includes(typed);
    const asKey = mayBeKey ? ` If it is a config key, write CONFIG_OBJECT => {'${typed.toLowerCase()}': ...}.` : '';
    const message = `${this.callee} has no argument ${typed}${nearest}`;
    throw item.error(SqlState.invalidParameterValue, message, this.usage() + asKey);
  }

  /** Required slots are filled first; values beyond those go to the optional ones, in order. */
  private placePositional({ slots, required, usual }: Signature): void {
    const values = [...this.positional];
    const last = values.at(-1);
    if (last && slots.includes('config') && !this.given.has('config') && looksLikeConfig(last)) {
      this.given.set('config', { place: last, value: last });
      values.pop();
    }
    const free = slots.filter((slot) => !this.given.has(slot));
    if (values.length > free.length) throw this.error(values[free.length], `too many arguments for ${this.callee}`);
    let spare = values.length - free.filter((slot) => required.includes(slot)).length;
    const first = usual && free.includes(usual) && spare-- > 0 ? [...required, usual] : required;
    const chosen = free.filter((slot) => first.includes(slot) || spare-- > 0);
    for (const [at, value] of values.entries()) this.given.set(chosen[at], { place: value, value });
  }

  private read(slot: Slot, value: Cursor): Arguments[Slot] {
    if (ARGUMENTS[slot].type === 'table') return readInput(value);
    if (looksLikeInput(value)) throw this.error(value, `${SQL_NAMES[slot]} must be a value, not a table`);
    return readValue(value);
  }

  private usage(): string {
    return `Write ${this.signatures.map((signature) => this.callee + describe(signature)).join(' or ')}.`;
  }

  private error(place: Cursor, message: string): SqlError {
    return place.error(SqlState.invalidParameterValue, message, this.usage());
  }
}

/** Reads what is inside a call's parentheses. */
export function readArguments(inside: Cursor, callee: string, signatures: readonly Signature[]): Arguments {
  return new Binder(callee, signatures).bind(inside);
}
