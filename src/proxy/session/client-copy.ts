import { Frontend, HEADER_SIZE } from '../../wire/codes.js';
import { message } from '../../wire/fields.js';

/**
 * Cuts the client's CopyData into whole messages as its bytes arrive, since COPY does not care where they are cut.
 * So one of any size takes no memory, and if the COPY fails, our next message cannot land inside it.
 */
export class CopyDataCutter {
  private bodyLeft = 0;

  /** `bytes` are of CopyData messages alone, and no header is split. */
  cut(bytes: Buffer): Buffer {
    const bodies: Buffer[] = [];
    for (let at = 0; at < bytes.length; ) {
      if (this.bodyLeft === 0) {
        this.bodyLeft = 1 + bytes.readInt32BE(at + 1) - HEADER_SIZE;
        at += HEADER_SIZE;
      }
      const body = bytes.subarray(at, at + this.bodyLeft);
      bodies.push(body);
      this.bodyLeft -= body.length;
      at += body.length;
    }
    return message(Frontend.copyData, bodies);
  }
}
