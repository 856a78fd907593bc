import { type SqlError, SqlState } from '../common/errors.js';
import { didYouMean } from '../common/nearest.js';
import type { Cursor } from './cursor.js';
import { looksLikeInput, readInput } from './input.js';
import type { Arguments, MethodName } from './nodes.js';
import { looksLikeConfig, readValue } from './values.js';

type Slot = keyof Arguments;

const SQL_NAMES: Readonly<Record<Slot, string>> = {
  input: 'INPUT_DATA',
  seriesColumn: 'SERIES_COLNAME',
  timestampColumn: 'TIMESTAMP_COLNAME',
  targetColumn: 'TARGET_COLNAME',
  seriesValue: 'SERIES_VALUE',
  periods: 'FORECASTING_PERIODS',
  config: 'CONFIG_OBJECT',
};

interface Signature {
  /** In positional order. */
  readonly slots: readonly Slot[];
  readonly required: readonly Slot[];
}

const NO_ARGUMENTS: Signature = { slots: [], required: [] };
const BY_PERIODS: Signature = { slots: ['seriesValue', 'periods', 'config'], required: ['periods'] };
const BY_FUTURE_ROWS: Signature = {
  slots: ['input', 'timestampColumn', 'seriesColumn', 'seriesValue', 'config'],
  required: ['input', 'timestampColumn'],
};
export const TRAINING: Signature = {
  slots: ['input', 'seriesColumn', 'timestampColumn', 'targetColumn', 'config'],
  required: ['input', 'timestampColumn', 'targetColumn'],
};

/** Where a method has two signatures, the second is the one with INPUT_DATA. */
export const METHODS: Readonly<Record<MethodName, readonly Signature[]>> = {
  FORECAST: [BY_PERIODS, BY_FUTURE_ROWS],
  EXPLAIN_FEATURE_IMPORTANCE: [NO_ARGUMENTS],
  SHOW_EVALUATION_METRICS: [NO_ARGUMENTS, TRAINING],
  SHOW_TRAINING_LOGS: [NO_ARGUMENTS],
  SHOW_SERIES: [NO_ARGUMENTS],
};

function describe({ slots, required }: Signature): string {
  return `(${slots.map((slot) => (required.includes(slot) ? SQL_NAMES[slot] : `[${SQL_NAMES[slot]}]`)).join(', ')})`;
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
    const signature = this.signatures[hasInput ? this.signatures.length - 1 : 0];
    this.placePositional(signature);

    // Values come first: a missing comma is better reported as that than as the argument that it swallowed.
    const entries = [...this.given].map(([slot, { value }]) => [slot, this.read(slot, value)]);
    for (const [slot, { place }] of this.given) {
      if (signature.slots.includes(slot)) continue;
      throw this.error(place, `${SQL_NAMES[slot]} cannot be given ${hasInput ? 'with' : 'without'} INPUT_DATA`);
    }
    const missing = signature.required.find((slot) => !this.given.has(slot));
    if (missing) throw this.error(inside, `${this.callee} needs the argument ${SQL_NAMES[missing]}`);
    return Object.fromEntries(entries);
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
    const slots = this.signatures.flatMap((signature) => signature.slots);
    if (slots.length === 0) throw this.error(item, `${this.callee} takes no arguments`);
    const names = slots.map((slot) => SQL_NAMES[slot]);
    if (names.includes(typed)) return slots[names.indexOf(typed)];
    throw this.error(item, `${this.callee} has no argument ${typed}${didYouMean(typed, names, String)}`);
  }

  /** Required slots are filled first; values beyond those go to the optional ones, in order. */
  private placePositional({ slots, required }: Signature): void {
    const values = [...this.positional];
    const last = values.at(-1);
    if (last && slots.includes('config') && !this.given.has('config') && looksLikeConfig(last)) {
      this.given.set('config', { place: last, value: last });
      values.pop();
    }
    const free = slots.filter((slot) => !this.given.has(slot));
    if (values.length > free.length) throw this.error(values[free.length], `too many arguments for ${this.callee}`);
    let spare = values.length - free.filter((slot) => required.includes(slot)).length;
    const chosen = free.filter((slot) => required.includes(slot) || spare-- > 0);
    for (const [at, value] of values.entries()) this.given.set(chosen[at], { place: value, value });
  }

  private read(slot: Slot, value: Cursor): Arguments[Slot] {
    if (slot === 'input') return readInput(value);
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
