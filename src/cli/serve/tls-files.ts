import { readFileSync } from 'node:fs';
import type { ClientTls } from '../../proxy/server.js';
import type { ServeSettings } from '../settings/tables.js';
import { describeFileError, UsageError } from '../usage-error.js';

function readPem(flag: string, path: string): Buffer {
  if (path.includes('-----BEGIN')) throw new UsageError(`${flag} takes the path of a file, not its contents`);
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UsageError(`cannot read ${flag} ${path}: ${describeFileError(error)}`);
  }
}

export function readTlsFiles(settings: ServeSettings): ClientTls | undefined {
  const { 'tls-cert': cert, 'tls-key': key, 'tls-required': required } = settings;
  if (cert && key) return { cert: readPem('--tls-cert', cert), key: readPem('--tls-key', key), required };
  if (cert || key) throw new UsageError('--tls-cert and --tls-key must be given together');
  if (required) throw new UsageError('--tls-required needs --tls-cert and --tls-key');
  return undefined;
}
