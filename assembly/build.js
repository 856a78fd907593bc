// Compiles each assembly/NAME/index.ts to dist/wasm/NAME.wasm, unless that is newer than every source.
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

// The kernels allocate nothing: the caller lays out their memory and passes addresses.
const FLAGS = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort=', '--initialMemory', '1'];

const sourceRoot = dirname(fileURLToPath(import.meta.url));
const outputRoot = join(sourceRoot, '..', 'dist', 'wasm');

function modifiedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

async function build(name) {
  const folder = join(sourceRoot, name);
  const output = join(outputRoot, `${name}.wasm`);
  // One kernel may import from another's folder.
  const sources = readdirSync(sourceRoot, { recursive: true }).map((file) => join(sourceRoot, file));
  if (sources.every((source) => modifiedAt(source) < modifiedAt(output))) return;

  const { main } = await import('assemblyscript/asc');
  const { error } = await main([join(folder, 'index.ts'), '--outFile', output, ...FLAGS], { stderr: process.stderr });
  if (error) throw error;
}

mkdirSync(outputRoot, { recursive: true });
for (const entry of readdirSync(sourceRoot, { withFileTypes: true })) {
  if (entry.isDirectory()) await build(entry.name);
}
