import { randomUUID } from 'node:crypto';
import type { RedisLink } from './link.js';
import { doneChannel, inputKey, LEASE_MS, outputKey } from './protocol.js';
import { Gate } from './waiting.js';

/** Enough to fill a link, and few enough that heartbeats on the same connection never queue for long. */
const CHUNKS_IN_FLIGHT = 4;

/** An output appears whole or not at all, only while it is wanted, and only from the first worker to finish. */
const DELIVER = `
  if redis.call('EXISTS', KEYS[1], KEYS[2]) == 2 then redis.call('RENAMENX', KEYS[2], KEYS[3]) end
  redis.call('UNLINK', KEYS[2])
  redis.call('PUBLISH', ARGV[1], ARGV[2])`;

/** Payloads in Redis. Each is a hash of numbered chunks, so a command sent again after a reconnection does no harm. */
export class Payloads {
  private readonly gate = new Gate(CHUNKS_IN_FLIGHT);

  constructor(private readonly link: RedisLink) {}

  async write(key: string, chunks: Iterable<Buffer>, signal: AbortSignal): Promise<void> {
    let count = 0;
    for (const chunk of chunks) {
      await this.inTurn(signal, () => this.put(key, String(count), chunk));
      count++;
    }
    await this.put(key, 'chunks', count);
  }

  /** Undefined if the payload has been withdrawn or has expired. */
  async read(key: string, signal: AbortSignal): Promise<Buffer[] | undefined> {
    const count = await this.link.call((redis) => redis.hget(key, 'chunks'));
    if (count === null) return undefined;
    const chunks: Buffer[] = [];
    while (chunks.length < Number(count)) {
      const field = String(chunks.length);
      const chunk = await this.inTurn(signal, () => this.link.call((redis) => redis.hgetBuffer(key, field)));
      if (chunk === null) return undefined;
      chunks.push(chunk);
    }
    return chunks;
  }

  /** Writes a job's output and tells the proxy that waits for it. */
  async deliver(job: string, proxy: string, chunks: Iterable<Buffer>, signal: AbortSignal): Promise<void> {
    const draft = `${outputKey(job)}:${randomUUID()}`;
    await this.write(draft, chunks, signal);
    await this.link.call((redis) =>
      redis.eval(DELIVER, 3, inputKey(job), draft, outputKey(job), doneChannel(proxy), job),
    );
  }

  async remove(job: string): Promise<void> {
    await this.link.call((redis) => redis.unlink(inputKey(job), outputKey(job)));
  }

  private put(key: string, field: string, value: Buffer | number): Promise<unknown> {
    return this.link.transaction((commands) => commands.hset(key, field, value).pexpire(key, LEASE_MS));
  }

  private inTurn<T>(signal: AbortSignal, transfer: () => Promise<T>): Promise<T> {
    return this.gate.pass(1, () => {
      signal.throwIfAborted();
      return transfer();
    });
  }
}
