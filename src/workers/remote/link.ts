import type { ChainableCommander, Redis } from 'ioredis';
import type { Logger } from 'pino';
import { messageOf, SqlError, SqlState } from '../../common/errors.js';
import { type ConnectionOptions, connectRedis, isReadOnly } from './connection.js';
import { parseRedisUrl, type RedisAddress } from './redis-url.js';
import { withDeadline } from './waiting.js';

const RECONNECT_MS = 400;
/** A command outlasts this many failed reconnections, so a dropped connection alone fails no statement. */
const RECONNECTS_PER_COMMAND = 4;
const ANSWER_MS = 5000;

export class RedisFailure extends SqlError {
  constructor(readonly reason: string) {
    super(SqlState.systemError, `warehouses are unavailable, because Redis failed: ${reason}`, {
      hint: 'Try again when Redis is back, or train on the proxy with USE WAREHOUSE local.',
    });
  }
}

/** A connection that reconnects for ever, and whose commands answer or fail within seconds. */
export class RedisLink {
  readonly redis: Redis;
  private readonly address: RedisAddress;
  /** Why the connection is down. */
  private trouble: string | undefined;

  constructor(url: string) {
    this.address = parseRedisUrl(url);
    this.redis = this.connect({ maxRetriesPerRequest: RECONNECTS_PER_COMMAND, socketTimeout: ANSWER_MS });
    this.redis.on('error', (error) => {
      this.trouble = this.describe(error);
    });
    this.redis.on('ready', () => {
      this.trouble = undefined;
    });
  }

  /** A further connection to the same server, which is the caller's to close. */
  connect(options: ConnectionOptions): Redis {
    const retryStrategy = (): number => RECONNECT_MS;
    return connectRedis({ ...this.address, protocol: 2, connectTimeout: ANSWER_MS, retryStrategy, ...options });
  }

  /** Logs each outage once, and its end. */
  logOutages(logger: Logger): void {
    const { host, port } = this.address;
    let down = false;
    this.redis.on('error', () => {
      if (!down) logger.warn({ host, port, reason: this.trouble }, 'Redis is unreachable');
      down = true;
    });
    this.redis.on('ready', () => {
      if (down) logger.info({ host, port }, 'Redis is back');
      down = false;
    });
  }

  /** Only an error's message is safe to show: its other fields hold the command, with its password or rows. */
  describe(error: unknown): string {
    const message = messageOf(error instanceof AggregateError ? error.errors[0] : error);
    return this.address.password ? message.replaceAll(this.address.password, '***') : message;
  }

  async call<T>(command: (redis: Redis) => Promise<T>): Promise<T> {
    try {
      return await withDeadline(this.onPrimary(command), ANSWER_MS);
    } catch (error) {
      throw new RedisFailure(this.trouble ?? this.describe(error));
    }
  }

  /** What a replica refused has had no effect, so it is sent again. ioredis's own resending would split transactions. */
  private async onPrimary<T>(command: (redis: Redis) => Promise<T>): Promise<T> {
    for (let reconnects = 0; ; reconnects++) {
      try {
        return await command(this.redis);
      } catch (error) {
        if (!isReadOnly(error) || reconnects === RECONNECTS_PER_COMMAND) throw error;
      }
    }
  }

  /** Sends the commands that `build` adds as one transaction, and gives their replies. */
  transaction(build: (commands: ChainableCommander) => void): Promise<unknown[]> {
    return this.call(async (redis) => {
      const commands = redis.multi();
      build(commands);
      const replies = await commands.exec().catch((error) => {
        // An aborted transaction says why, out of memory for one, only in its commands' errors.
        throw error.previousErrors?.[0] ?? error;
      });
      return (replies ?? []).map(([error, reply]) => {
        if (error) throw error;
        return reply;
      });
    });
  }

  close(): void {
    this.redis.disconnect();
  }
}
