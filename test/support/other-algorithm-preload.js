// Through NODE_OPTIONS, makes a process the release of another algorithm version. It is its own module hook.
import { register } from 'node:module';

if (!import.meta.url.endsWith('?hook')) register(`${import.meta.url}?hook`);

export function load(url, context, next) {
  if (!url.endsWith('/engine/version.js')) return next(url, context);
  return { format: 'module', source: 'export const ALGORITHM_VERSION = 999;', shortCircuit: true };
}
