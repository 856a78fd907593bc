/**
 * glibc spreads threads over up to eight memory arenas a core, and each arena keeps its peak. Ours come and go with
 * cancels and load, so that in time every arena would hold a training's worth. Node has no way to limit them once it
 * has started, so this calls glibc itself.
 */
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';

const M_ARENA_MAX = -8;

/** The part of koffi that we use. It is an optional dependency, so its types may be missing. */
interface Koffi {
  load(library: string): { func(declaration: string): (...values: number[]) => number };
}

/**
 * One arena a core, which is as many threads as can run at once. Call it before starting any thread.
 * False where it did nothing: with another C library, without koffi, or if the operator has set a limit.
 */
export function limitArenas(): boolean {
  const { MALLOC_ARENA_MAX: limit, GLIBC_TUNABLES: tunables } = process.env;
  if (process.platform !== 'linux' || limit || tunables?.includes('arena_max')) return false;
  try {
    const koffi: Koffi = createRequire(import.meta.url)('koffi');
    return (
      koffi.load('libc.so.6').func('int mallopt(int, int)')(M_ARENA_MAX, Math.max(availableParallelism(), 2)) === 1
    );
  } catch {
    return false;
  }
}
