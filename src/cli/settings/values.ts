import { z } from 'zod';

// Every setting arrives as text, from a flag or the environment. Each message completes "--flag ...".

const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];
const BYTE_SIZE = /^(\d+(?:\.\d+)?) *(?:([kmgt])i?)?b?$/i;
/** Node's timers overflow past 2^31 ms. */
const MAX_SECONDS = 2_000_000;

export const text = z.string('is required').min(1, 'must not be empty');

/** The values of a flag that may be repeated. */
export const texts = z.preprocess((given) => [given].flat(), z.array(z.string()));

export function wholeNumber(min: number, max?: number): z.ZodType<number, string> {
  const message = `must be a whole number ${max === undefined ? `of ${min} or more` : `from ${min} to ${max}`}`;
  const inRange = (value: number): boolean => value >= min && value <= (max ?? Number.MAX_SAFE_INTEGER);
  return z.string().regex(/^\d+$/, message).transform(Number).refine(inRange, message);
}

export const port = wholeNumber(0, 65535);

export const seconds = z
  .string()
  .regex(/^\d+(\.\d+)?s?$/, 'must be a number of seconds')
  .transform((value) => Number.parseFloat(value))
  .refine((value) => value <= MAX_SECONDS, `must be at most ${MAX_SECONDS} seconds`);

export const onOrOff = z.stringbool('must be true or false').default(false);

/** Units are powers of 1024, as in postgresql.conf. */
function parseBytes(size: string): number {
  const [, amount, prefix] = BYTE_SIZE.exec(size) ?? [];
  const power = prefix ? 'kmgt'.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Math.floor(Number(amount) * 1024 ** power);
}

export const byteSize = z
  .string()
  .transform(parseBytes)
  .refine((bytes) => Number.isSafeInteger(bytes) && bytes > 0, 'must be a size such as 512MB or 4GB');

export function formatBytes(bytes: number): string {
  const power = BYTE_UNITS.findLastIndex((_, index) => bytes % 1024 ** index === 0);
  return `${bytes / 1024 ** power}${BYTE_UNITS[power]}`;
}

export function urlOf(...schemes: string[]): z.ZodType<string, string> {
  const isValid = (url: string): boolean => schemes.some((scheme) => url.startsWith(`${scheme}://`));
  return text.refine(isValid, `must start with ${schemes.map((scheme) => `${scheme}://`).join(' or ')}`);
}

const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;

export const logLevel = z.enum(LOG_LEVELS, `must be one of ${LOG_LEVELS.join(', ')}`);
