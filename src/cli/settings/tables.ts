import { LIMITS, type LimitDefinition, type LimitName, type Limits } from '../../common/limits.js';
import type { Setting, SettingTable, ValuesOf } from './parse.js';
import { byteSize, formatBytes, logLevel, onOrOff, port, seconds, text, texts, urlOf, wholeNumber } from './values.js';

const MAX_THREADS = 1024;
const MAX_PERIODS = 1_000_000;

const redisUrl = urlOf('redis', 'rediss');

const COMPUTING = {
  threads: {
    schema: wholeNumber(1, MAX_THREADS).optional(),
    placeholder: 'N',
    description: 'worker threads (default: one per core)',
  },
  'log-level': {
    schema: logLevel,
    placeholder: 'LEVEL',
    default: 'info',
    description: 'trace, debug, info, warn, error, fatal or silent',
  },
} satisfies SettingTable;

const LIMIT_SETTINGS = Object.fromEntries(
  Object.values<LimitDefinition>(LIMITS).map(({ flag, description, default: value, least = 1 }) => {
    const setting = flag.endsWith('-bytes')
      ? { schema: byteSize, placeholder: 'SIZE', default: formatBytes(value) }
      : { schema: wholeNumber(least), placeholder: 'N', default: String(value) };
    return [flag, { ...setting, description }];
  }),
) as Record<(typeof LIMITS)[LimitName]['flag'], Required<Omit<Setting<number>, 'positional'>>>;

export const SERVE = {
  upstream: {
    schema: text.optional(),
    placeholder: 'URL',
    description: 'your Postgres, as postgres://HOST:PORT (default: an embedded one)',
  },
  host: { schema: text, placeholder: 'HOST', default: '127.0.0.1', description: 'address to listen on' },
  port: { schema: port, placeholder: 'PORT', default: '6543', description: 'port to listen on; 0 takes a free one' },
  'data-dir': {
    schema: text,
    placeholder: 'FOLDER',
    default: '.pg-forecast',
    description: 'where the embedded database keeps its data',
  },
  sample: { schema: onOrOff, description: 'load sample sales into the embedded database, and forecast them' },
  'tls-cert': { schema: text.optional(), placeholder: 'FILE', description: 'PEM certificate to show to clients' },
  'tls-key': { schema: text.optional(), placeholder: 'FILE', description: 'its private key' },
  'tls-required': { schema: onOrOff, description: 'refuse clients that do not use TLS' },
  'allow-remote-trust': { schema: onOrOff, description: 'admit remote clients whom Postgres asks for no password' },
  'auth-timeout': {
    schema: seconds.refine((value) => value > 0, 'must be more than 0 seconds'),
    placeholder: 'SECONDS',
    default: '60',
    description: 'time that a client has to log in',
  },
  'drain-timeout': {
    schema: seconds,
    placeholder: 'SECONDS',
    default: '25',
    description: 'time that open work gets to finish after SIGTERM',
  },
  'metrics-port': { schema: port.optional(), placeholder: 'PORT', description: 'port for /health, /live and /metrics' },
  'metrics-host': { schema: text, placeholder: 'HOST', default: '127.0.0.1', description: 'address for that port' },
  redis: { schema: redisUrl.optional(), placeholder: 'URL', description: 'Redis through which to reach warehouses' },
  warehouse: { schema: text.optional(), placeholder: 'NAME', description: 'where to train unless USE WAREHOUSE says' },
  ...COMPUTING,
  ...LIMIT_SETTINGS,
} satisfies SettingTable;

export const WORKER = {
  redis: { schema: redisUrl, placeholder: 'URL', description: 'the Redis that the proxies use' },
  warehouse: { schema: text, placeholder: 'NAME', description: 'the warehouse to work for' },
  ...COMPUTING,
} satisfies SettingTable;

export const INSTALL_COMPAT = {
  url: {
    schema: urlOf('postgres', 'postgresql'),
    positional: true,
    description: 'where to connect, as postgres://USER@HOST:PORT/DATABASE',
  },
} satisfies SettingTable;

export const CHART = {
  ...INSTALL_COMPAT,
  model: { schema: text.optional(), placeholder: 'NAME', description: 'the model to draw, with no query' },
  periods: {
    schema: wholeNumber(1, MAX_PERIODS).optional(),
    placeholder: 'N',
    description: "steps to forecast (default: by the model's frequency, such as 28 days)",
  },
  future: { schema: text.optional(), placeholder: 'SQL', description: 'the future rows of a model with features' },
  series: {
    schema: texts.optional(),
    placeholder: 'KEY',
    repeats: true,
    description: 'a series of the model to draw; repeat it, or put commas between keys',
  },
  query: {
    schema: text.optional(),
    placeholder: 'SQL',
    description: 'gives [series,] ts, actual, forecast, lower_bound, upper_bound',
  },
  out: { schema: text, placeholder: 'FILE', default: 'forecast.html', description: 'the HTML file to write' },
  title: {
    schema: text.optional(),
    placeholder: 'TEXT',
    description: "the page's heading (default: the model, or Forecast)",
  },
} satisfies SettingTable;

export type ServeSettings = ValuesOf<typeof SERVE>;

export function limitsOf(settings: ServeSettings): Limits {
  return Object.fromEntries(Object.entries(LIMITS).map(([name, { flag }]) => [name, settings[flag]])) as Limits;
}
