/** Who is alive: one sorted set of workers, scored by when each lapses on Redis's clock. */

import { z } from 'zod';
import { parseJson } from './chunks.js';
import type { RedisLink } from './link.js';
import { versionSchema, WORKERS_KEY } from './protocol.js';

export const HEARTBEAT_MS = 1000;
const LAPSE_MS = 5000;
/** Above any real machine, so that a damaged entry cannot make a statement flood Redis. */
const MAX_THREADS = 4096;

const presenceSchema = z.object({
  id: z.string(),
  warehouse: z.string().regex(/^[^\p{Cc}\p{Cs}]+$/u),
  threads: z.int().min(1).max(MAX_THREADS),
  version: versionSchema,
});
export type Presence = z.infer<typeof presenceSchema>;

/** It writes even for a reader, who thus finds out that a server has become a replica, whose list may be stale. */
const DROP_LAPSED = `
  local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)
  redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)`;

const ANNOUNCE = `${DROP_LAPSED}
  redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])
  redis.call('PEXPIRE', KEYS[1], ARGV[2])`;

const LIVE = `${DROP_LAPSED}
  return redis.call('ZRANGE', KEYS[1], 0, -1)`;

export async function announce(link: RedisLink, presence: Presence): Promise<void> {
  await link.call((redis) => redis.eval(ANNOUNCE, 1, WORKERS_KEY, JSON.stringify(presence), LAPSE_MS));
}

export async function leave(link: RedisLink, presence: Presence): Promise<void> {
  await link.call((redis) => redis.zrem(WORKERS_KEY, JSON.stringify(presence)));
}

export async function liveWorkers(link: RedisLink): Promise<Presence[]> {
  const entries = (await link.call((redis) => redis.eval(LIVE, 1, WORKERS_KEY))) as string[];
  return entries.flatMap((entry) => presenceSchema.safeParse(parseJson(entry)).data ?? []);
}
