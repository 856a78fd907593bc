/** Most exchanges fit in the first batch. */
const FIRST_BATCH_BYTES = 4096;
const BATCH_BYTES = 64 * 1024;

/** Copies lent bytes into buffers that go to another thread and come back, so that a long COPY allocates nothing. */
export class ReplyBatches {
  private batch: Buffer = Buffer.allocUnsafeSlow(FIRST_BATCH_BYTES);
  private length = 0;
  private readonly spares: Buffer[] = [];

  constructor(private readonly onFull: (batch: Uint8Array) => void) {}

  add(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; ) {
      const copied = bytes.copy(this.batch, this.length, at);
      at += copied;
      this.length += copied;
      if (this.length < this.batch.length) return;
      this.onFull(this.batch);
      this.batch = this.spares.pop() ?? Buffer.allocUnsafeSlow(BATCH_BYTES);
      this.length = 0;
    }
  }

  reuse(batch: Buffer): void {
    if (batch.length === BATCH_BYTES) this.spares.push(batch);
  }

  takeRest(): Uint8Array {
    const rest = new Uint8Array(this.batch.subarray(0, this.length));
    this.length = 0;
    return rest;
  }
}
