/** The backend messages that we read or write. Unlike pg-protocol's parser, these respect the client's encoding. */
import { Backend, TEXT_FORMAT, TypeOid } from './codes.js';
import type { TextCodec } from './encoding.js';
import { FieldReader, int32, list, message, NUL, name, uint16, value } from './fields.js';

/** The fields of an ErrorResponse or NoticeResponse by their one-letter codes: C is the SQLSTATE, M the message. */
export type Report = Readonly<Record<string, string | undefined>>;

export interface ColumnDescription {
  readonly name: string;
  readonly typeOid: number;
  readonly typeModifier: number;
}

export function decodeReport(bytes: Buffer, codec: TextCodec): Report {
  const fields = new FieldReader(bytes);
  const report: Record<string, string> = {};
  for (let code = fields.byte(); code !== 0; code = fields.byte()) {
    report[String.fromCharCode(code)] = codec.decode(fields.cstring());
  }
  return report;
}

export function encodeReport(type: number, report: Report, codec: TextCodec): Buffer {
  const fields = Object.entries(report).flatMap(([code, text]) =>
    text === undefined ? [] : [codec.encodeMessage(code + text.replaceAll('\0', '\\0')), NUL],
  );
  return message(type, [...fields, NUL]);
}

export function encodeNotice(
  severity: 'NOTICE' | 'WARNING',
  text: string,
  hint: string | undefined,
  codec: TextCodec,
): Buffer {
  const report = { S: severity, V: severity, C: severity === 'NOTICE' ? '00000' : '01000', M: text, H: hint };
  return encodeReport(Backend.notice, report, codec);
}

export function decodeRowDescription(bytes: Buffer, codec: TextCodec): ColumnDescription[] {
  const fields = new FieldReader(bytes);
  return fields.list(() => {
    const columnName = codec.decode(fields.cstring());
    fields.uint32(); // table
    fields.uint16(); // attribute number
    const typeOid = fields.uint32();
    fields.uint16(); // size
    const typeModifier = fields.int32();
    fields.uint16(); // format
    return { name: columnName, typeOid, typeModifier };
  });
}

export function encodeTextColumnDescription(column: string): Buffer {
  const type = [int32(TypeOid.text), uint16(-1), int32(-1), uint16(TEXT_FORMAT)];
  return message(Backend.rowDescription, [uint16(1), name(column), int32(0), uint16(0), ...type]);
}

export function decodeParameterDescription(bytes: Buffer): number[] {
  const fields = new FieldReader(bytes);
  return fields.list(() => fields.uint32());
}

export function encodeParameterDescription(types: readonly number[]): Buffer {
  return message(Backend.parameterDescription, list(types, int32));
}

export function decodeDataRow(bytes: Buffer): (Buffer | null)[] {
  const fields = new FieldReader(bytes);
  return fields.list(() => fields.value());
}

export function encodeDataRow(cells: readonly (Buffer | null)[]): Buffer {
  return message(Backend.dataRow, [uint16(cells.length), ...cells.flatMap(value)]);
}

export function decodeCommandTag(bytes: Buffer): string {
  return new FieldReader(bytes).name();
}

export function encodeCommandComplete(tag: string): Buffer {
  return message(Backend.commandComplete, [name(tag)]);
}
