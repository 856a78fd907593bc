import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
const PARAMETERS = ['host', 'port', 'sslmode', 'sslrootcert', 'connect_timeout', 'channel_binding'];
const CHANNEL_BINDINGS = ['disable', 'prefer', 'require'];
/** Each client sends its own. They are let through so that an application's URL can be pasted as it is. */
const CLIENT_PARAMETERS = ['user', 'password', 'dbname', 'application_name'];
const DEFAULT_PORT = '5432';
const DEFAULT_CONNECT_TIMEOUT_SECONDS = '10';
const MAX_CONNECT_TIMEOUT_SECONDS = 86_400;

const URL_PARTS = /^postgres(?:ql)?:\/\/(?:[^/?]*@)?(?<address>[^/?]*)(?<path>[^?]*)(?:\?(?<query>.*))?$/;
const ADDRESS_PARTS = /^(?:\[(?<ipv6>[^\]]+)\]|(?<name>[^:[\]]*))(?::(?<port>[^:]*))?$/;

export type SslMode = (typeof SSL_MODES)[number];

/** Where Postgres is. It holds no user name or password. */
export interface Upstream {
  /** A name, an IP address or, starting with a slash, the folder of a Unix socket. */
  readonly host: string;
  readonly port: number;
  readonly sslMode: SslMode;
  /** The authorities to trust, as PEM. Without them the `verify-*` modes use Node's own, and the others trust anyone. */
  readonly rootCertificates?: string;
  /** 0 waits for as long as the client's deadline allows. */
  readonly connectTimeoutMs: number;
  /** The URL says `channel_binding=require`, of which only the need for TLS can be kept for every login. */
  readonly wantsBinding?: boolean;
}

/** No message quotes the URL: a slip in its syntax can put the password in any part of it. */
function invalid(problem: string): Error {
  return new Error(`invalid upstream URL: ${problem}`);
}

/** Reads a libpq connection URL, and the root certificates that it names. Throws a one-line Error. */
export function parseUpstreamUrl(url: string): Upstream {
  const settings = readSettings(url);
  const host = settings.get('host') || 'localhost';
  if (host.includes(',')) throw invalid('it must name one host');
  if (!host.startsWith('/') && !/^[\p{L}\p{N}_.:%-]+$/u.test(host)) throw invalid('the host is not a name or address');
  const port = wholeNumber('the port', settings.get('port') || DEFAULT_PORT, 1, 65_535);
  const timeout = settings.get('connect_timeout') ?? DEFAULT_CONNECT_TIMEOUT_SECONDS;
  const connectTimeoutMs = 1000 * wholeNumber('connect_timeout', timeout, 0, MAX_CONNECT_TIMEOUT_SECONDS);

  const rootFile = settings.get('sslrootcert') || undefined;
  const modeName = settings.get('sslmode') ?? (rootFile === 'system' ? 'verify-full' : 'prefer');
  const mode = SSL_MODES.find((known) => known === modeName);
  if (!mode) throw invalid(`sslmode must be one of ${SSL_MODES.join(', ')}`);
  // As in libpq, a Unix socket never has TLS.
  const isPlain = mode === 'disable' || host.startsWith('/');
  const wantsBinding = readChannelBinding(settings.get('channel_binding'), isPlain);
  if (isPlain) return { host, port, sslMode: 'disable', connectTimeoutMs };
  const sslMode = wantsBinding && !mode.startsWith('verify') ? 'require' : mode;
  const rootCertificates = readRootCertificates(rootFile, sslMode);
  return { host, port, sslMode, rootCertificates, connectTimeoutMs, wantsBinding };
}

function readChannelBinding(value: string | undefined, isPlain: boolean): boolean {
  if (value !== undefined && !CHANNEL_BINDINGS.includes(value)) {
    throw invalid(`channel_binding must be one of ${CHANNEL_BINDINGS.join(', ')}`);
  }
  if (value === 'require' && isPlain) throw invalid('channel_binding=require needs TLS');
  return value === 'require';
}

/** WHATWG URLs will not do: they refuse `postgres://user@/db?host=/run`, and read `+` as a space. */
function readSettings(url: string): Map<string, string> {
  const parts = URL_PARTS.exec(url.trim())?.groups;
  if (!parts) throw invalid('expected postgres://HOST:PORT');
  const query = parts.query ?? '';
  if (`${parts.path}${query}`.includes('@')) throw invalid('percent-encode any "@", "/" or "?" inside a value');
  if (parts.address.includes(',')) throw invalid('it must name one host');
  const address = ADDRESS_PARTS.exec(parts.address)?.groups;
  if (!address) throw invalid('expected HOST:PORT, with an IPv6 address in square brackets');

  const settings = new Map([
    ['host', decode(address.ipv6 ?? address.name)],
    ['port', address.port ?? ''],
  ]);
  for (const pair of query.split('&').filter((text) => text !== '')) {
    const [name, ...value] = pair.split('=');
    if (CLIENT_PARAMETERS.includes(name)) continue;
    if (!PARAMETERS.includes(name)) throw invalid(`the only parameters for the proxy are ${PARAMETERS.join(', ')}`);
    settings.set(name, decode(value.join('=')));
  }
  return settings;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalid('it has a broken percent-encoding');
  }
}

function wholeNumber(what: string, text: string, min: number, max: number): number {
  const value = Number(text);
  if (!/^\d+$/.test(text) || value < min || value > max)
    throw invalid(`${what} must be a number from ${min} to ${max}`);
  return value;
}

function readRootCertificates(file: string | undefined, sslMode: SslMode): string | undefined {
  if (file === 'system') {
    // Anyone can get a certificate from a public authority, so only the name in it proves anything.
    if (sslMode !== 'verify-full') throw invalid('sslrootcert=system needs sslmode=verify-full');
    return undefined;
  }
  const path = file ?? join(homedir(), '.postgresql', 'root.crt');
  if (file === undefined && !existsSync(path)) {
    if (!sslMode.startsWith('verify')) return undefined;
    throw invalid(`sslmode=${sslMode} needs sslrootcert=FILE, or sslrootcert=system with verify-full`);
  }
  try {
    const pem = readFileSync(path, 'utf8');
    // TLS itself would take any text, and then refuse every server.
    new X509Certificate(pem);
    return pem;
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    throw new Error(`cannot read sslrootcert ${JSON.stringify(path)}: ${syscall ? code : 'not a PEM certificate'}`);
  }
}
