import { isIP } from 'node:net';

const DEFAULT_PORT = 6379;

export interface RedisAddress {
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly username?: string;
  readonly password?: string;
  readonly tls?: { readonly servername?: string };
}

/** Never repeats any of the URL, which may hold a password in an unexpected place. */
function badUrl(reason: string): Error {
  return new Error(`the Redis URL ${reason}; write redis://[[USER]:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS`);
}

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    throw badUrl('has a % that must be written %25');
  }
}

export function parseRedisUrl(text: string): RedisAddress {
  if (!URL.canParse(text)) throw badUrl('is not valid');
  const url = new URL(text);
  if (url.protocol !== 'redis:' && url.protocol !== 'rediss:') throw badUrl('has an unknown scheme');
  if (url.hostname === '') throw badUrl('has no host');
  if (url.search !== '' || url.hash !== '') throw badUrl('takes no parameters');
  if (!/^(\/\d{0,5})?$/.test(url.pathname)) throw badUrl('has a path that is not a database number');
  const host = url.hostname.replace(/^\[|\]$/g, '');
  return {
    host,
    port: url.port === '' ? DEFAULT_PORT : Number(url.port),
    db: Number(url.pathname.slice(1)),
    username: decode(url.username),
    password: decode(url.password),
    tls: url.protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
  };
}
