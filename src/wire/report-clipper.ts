import { HEADER_SIZE } from './codes.js';
import type { TextCodec } from './encoding.js';
import { message, NUL } from './fields.js';

/** Far more than anyone reads. An error can quote a value of a gigabyte, in several fields. */
export const LONGEST_FIELD = 256 * 1024;

const CARRIED_AT_END = /(?:[\udc80-\udcff][\udd00-\uddff]*){1,3}$/u;

function clipped(field: Buffer, codec: TextCodec): Buffer[] {
  if (field.length < LONGEST_FIELD) return [field, NUL];
  // The last character may be cut in two.
  const whole = codec.decode(field).replace(CARRIED_AT_END, '');
  return [codec.encodeMessage(`${whole}...`), NUL];
}

/** Collects an ErrorResponse as it arrives, keeping only the start of each field. */
export class ReportClipper {
  private readonly fields: Buffer[] = [];
  private readonly field = Buffer.allocUnsafe(LONGEST_FIELD);
  private length = 0;
  private missing: number;

  constructor(
    private readonly type: number,
    size: number,
  ) {
    this.missing = size - HEADER_SIZE;
  }

  get isComplete(): boolean {
    return this.missing === 0;
  }

  /** Takes what belongs to the message from the start of `chunk`, and keeps no view of it. */
  push(chunk: Buffer): void {
    const bytes = chunk.subarray(0, this.missing);
    this.missing -= bytes.length;
    for (let at = 0; at < bytes.length; ) {
      const end = bytes.indexOf(0, at);
      this.length += bytes.copy(this.field, this.length, at, end < 0 ? bytes.length : end);
      if (end < 0) return;
      if (this.length > 0) this.fields.push(Buffer.from(this.field.subarray(0, this.length)));
      this.length = 0;
      at = end + 1;
    }
  }

  message(codec: TextCodec): Buffer {
    return message(this.type, [...this.fields.flatMap((field) => clipped(field, codec)), NUL]);
  }
}
