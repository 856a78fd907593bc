/** How each kind of input column is fetched, by its type and its part in the model. */
import { badInput } from '../../common/errors.js';
import { builtIn, hexLiteral, quoteIdentifier } from '../../common/sql-text.js';
import type { FeatureSpec, ModelSpec, TimestampKind } from '../../engine/types.js';
import { TypeOid } from '../../wire/codes.js';
import type { InputColumn } from './columns.js';
import { numericTimeHint } from './conversion-hints.js';

/** What a COPY field holds. The last three are text. */
export const Encoding = { float8: 0, timestamp: 1, date: 2, timeText: 3, numberText: 4, category: 5 } as const;

export interface Field {
  readonly column: string;
  readonly sql: string;
  readonly encoding: (typeof Encoding)[keyof typeof Encoding];
  /** For a category whose every text is needed: how many there may be. */
  readonly mostListed?: number;
}

const INTEGERS: readonly number[] = [TypeOid.int2, TypeOid.int4, TypeOid.int8];
const NUMBERS: readonly number[] = [...INTEGERS, TypeOid.float4, TypeOid.float8, TypeOid.numeric, TypeOid.money];
const LABELS: readonly number[] = [TypeOid.bool, TypeOid.uuid, TypeOid.char];

function isText(column: InputColumn): boolean {
  return column.category === 'S';
}

export function featureKind(column: InputColumn): FeatureSpec['kind'] {
  if (NUMBERS.includes(column.typeOid)) return 'numeric';
  if (isText(column) || column.category === 'E' || LABELS.includes(column.typeOid)) return 'categorical';
  throw badInput(
    `column "${column.name}" has type ${column.typeName}, which cannot be a feature`,
    'Every column but the series, timestamp and target is a feature. Leave it out of the input, or cast it to a number or text.',
  );
}

/** A plain cast fails the whole input for one value out of range. As an infinity, it fails only its series. */
function numericAsFloat(value: string): string {
  return builtIn`CASE WHEN abs(${value}) > 1.7976931348623157e308 THEN float8mul(sign(${value})::float8, 'Infinity')
                      WHEN abs(${value}) < 1e-307 THEN 0 ELSE ${value}::float8 END`;
}

export function numberField(column: InputColumn): Field {
  const { name, alias, typeOid } = column;
  if (isText(column)) return { column: name, sql: builtIn`${alias}::text`, encoding: Encoding.numberText };
  if (!NUMBERS.includes(typeOid)) {
    const quoted = quoteIdentifier(name);
    const isSpan = column.category === 'T' || column.keyType.name === 'time';
    const cast = isSpan
      ? `extract(epoch FROM ${quoted})`
      : `${quoted}::${typeOid === TypeOid.bool ? 'int' : 'text::float8'}`;
    // No cast makes a date a target: the columns were most likely given in another order.
    const hint =
      column.category === 'D' && !isSpan
        ? "Check which column is which, or name them, as in TIMESTAMP_COLNAME => 'day', TARGET_COLNAME => 'sales'."
        : `Convert it, as in ${cast}.`;
    throw badInput(`column "${name}" has type ${column.typeName}, but must hold numbers`, hint);
  }
  const number = typeOid === TypeOid.money ? `${alias}::numeric` : alias;
  const sql = typeOid === TypeOid.numeric ? numericAsFloat(alias) : builtIn`${number}::float8`;
  return { column: name, sql, encoding: Encoding.float8 };
}

/** `asBoolean` is for a feature that was boolean in training: 1 and 't' then mean true, and are not new categories. */
export function featureField(column: InputColumn, kind: FeatureSpec['kind'], asBoolean = false): Field {
  if (kind === 'numeric') return numberField(column);
  return {
    column: column.name,
    sql: builtIn`${column.alias}::text${asBoolean ? builtIn`::bool::text` : ''}`,
    encoding: Encoding.category,
  };
}

export function labelField(column: InputColumn, mostListed: number): Field {
  return { ...featureField(column, 'categorical'), mostListed };
}

/** A text column's own is known only once it has been read. */
export function timestampKindOf({ typeOid }: InputColumn): TimestampKind {
  if (typeOid === TypeOid.date) return 'date';
  return typeOid === TypeOid.timestamptz ? 'timestamptz' : 'timestamp';
}

export function timeField(column: InputColumn): Field {
  const { name, alias, typeOid } = column;
  if (isText(column)) return { column: name, sql: builtIn`${alias}::text`, encoding: Encoding.timeText };
  if (typeOid === TypeOid.date) return { column: name, sql: alias, encoding: Encoding.date };
  if (typeOid === TypeOid.timestamp || typeOid === TypeOid.timestamptz) {
    return { column: name, sql: alias, encoding: Encoding.timestamp };
  }
  throw badInput(
    `column "${name}" has type ${column.typeName}, but must hold dates or timestamps`,
    NUMBERS.includes(typeOid) ? numericTimeHint(name) : 'Convert it to date, timestamp or timestamptz.',
  );
}

/** A later input's times, on the model's clock. */
export function timeFieldFor(column: InputColumn, spec: ModelSpec): Field {
  const field = timeField(column);
  const hasZone = column.typeOid === TypeOid.timestamptz;
  if (field.encoding === Encoding.timeText || hasZone === (spec.timestampKind === 'timestamptz')) return field;
  // generate_series turns dates into timestamptz in the session's zone, so a plain cast undoes just that.
  const wallClock = `${column.alias}::timestamp`;
  const sql = hasZone ? wallClock : `(${wallClock} AT TIME ZONE ${hexLiteral(Buffer.from(spec.timeZone))})`;
  return { column: column.name, sql, encoding: Encoding.timestamp };
}
