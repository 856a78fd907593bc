/** The frontend messages that carry SQL or values. Unlike pg-protocol's writers, these leave text as bytes. */
import { SqlError, SqlState } from '../common/errors.js';
import { Frontend, TEXT_FORMAT } from './codes.js';
import { FieldReader, int32, list, message, messageParts, NUL, name, uint16, value } from './fields.js';

/** Whole messages, each as one buffer or as its parts. */
export type Messages = readonly (Buffer | readonly Buffer[])[];

export interface Parse {
  readonly statement: string;
  readonly sql: Buffer;
  readonly parameterTypes: readonly number[];
}

export interface BoundValue {
  readonly format: number;
  readonly bytes: Buffer | null;
}

export interface Bind {
  readonly portal: string;
  readonly statement: string;
  readonly values: readonly BoundValue[];
  readonly resultFormats: readonly number[];
}

/** What a Describe or Close is aimed at. */
export interface Target {
  readonly kind: 'statement' | 'portal';
  readonly name: string;
}

export function typeOf(message: Messages[number]): number {
  return (Buffer.isBuffer(message) ? message : message[0])[0];
}

export function decodeParse(bytes: Buffer): Parse {
  const fields = new FieldReader(bytes);
  return { statement: fields.name(), sql: fields.cstring(), parameterTypes: fields.list(() => fields.uint32()) };
}

export function encodeParse({ statement, sql, parameterTypes }: Parse): Buffer {
  if (sql.includes(0)) throw new SqlError(SqlState.invalidParameterValue, 'SQL text cannot hold a zero byte');
  return message(Frontend.parse, [name(statement), sql, NUL, ...list(parameterTypes, int32)]);
}

export function decodeBind(bytes: Buffer): Bind {
  const fields = new FieldReader(bytes);
  const portal = fields.name();
  const statement = fields.name();
  const formats = fields.list(() => fields.uint16());
  const values = fields.list(() => fields.value());
  if (formats.length > 1 && formats.length !== values.length) {
    const counts = `${formats.length} parameter formats but ${values.length} parameters`;
    throw new SqlError(SqlState.protocolViolation, `bind message has ${counts}`);
  }
  return {
    portal,
    statement,
    values: values.map((bytes, index) => ({ format: formats[index] ?? formats[0] ?? TEXT_FORMAT, bytes })),
    resultFormats: fields.list(() => fields.uint16()),
  };
}

export function encodeBind({ portal, statement, values, resultFormats }: Bind): Buffer[] {
  return messageParts(Frontend.bind, [
    name(portal),
    name(statement),
    ...list(values, ({ format }) => uint16(format)),
    uint16(values.length),
    ...values.flatMap(({ bytes }) => value(bytes)),
    ...list(resultFormats, uint16),
  ]);
}

export function decodeTarget(bytes: Buffer): Target {
  const fields = new FieldReader(bytes);
  return { kind: String.fromCharCode(fields.byte()) === 'S' ? 'statement' : 'portal', name: fields.name() };
}
