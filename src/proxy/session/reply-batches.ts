/** Most exchanges fit in the first batch. */
const FIRST_BATCH_BYTES = 4096;
const BATCH_BYTES = 64 * 1024;

/** Copies lent bytes into buffers that can be given away, so that the relay's thread is left with no garbage. */
export class ReplyBatches {
  private batch = Buffer.allocUnsafeSlow(FIRST_BATCH_BYTES);
  private length = 0;

  constructor(private readonly onFull: (batch: Uint8Array) => void) {}

  add(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; ) {
      const copied = bytes.copy(this.batch, this.length, at);
      at += copied;
      this.length += copied;
      if (this.length === this.batch.length) this.onFull(this.swap(BATCH_BYTES));
    }
  }

  takeRest(): Uint8Array {
    return this.swap(FIRST_BATCH_BYTES);
  }

  private swap(nextSize: number): Uint8Array {
    const filled = this.batch.subarray(0, this.length);
    this.batch = Buffer.allocUnsafeSlow(nextSize);
    this.length = 0;
    return filled;
  }
}
