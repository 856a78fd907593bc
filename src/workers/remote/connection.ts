import { Redis, type RedisOptions } from 'ioredis';
import { messageOf } from '../../common/errors.js';

export type ConnectionOptions = Omit<RedisOptions, 'replyMapping'>;

/** What a replica answers to a write. Before Redis 7, a script's error has it in the middle. */
export function isReadOnly(error: unknown): boolean {
  return /\bREADONLY\b/.test(messageOf(error));
}

/** A connection that leaves a server where it cannot work, and keeps dialling until the address has one where it can. */
export function connectRedis(options: ConnectionOptions): Redis {
  // A failover makes the old primary a replica, and leaves its connections open.
  const redis = new Redis({ ...options, reconnectOnError: isReadOnly });
  redis.on('error', (error: Error & { command?: { name: string } }) => {
    // ioredis would go on in database 0, which may be somebody else's.
    if (error.command?.name === 'select') redis.disconnect(true);
  });
  // BullMQ makes its own connections by this call, and they must behave alike.
  return Object.assign(redis, { duplicate: (more?: ConnectionOptions) => connectRedis({ ...options, ...more }) });
}
