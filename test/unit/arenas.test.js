import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';

const isGlibc = Boolean(process.report.getReport().header.glibcVersionRuntime);
const module = new URL('../../dist/common/arenas.js', import.meta.url);

function limitsArenas(env) {
  const program = `import('${module}').then(({ limitArenas }) => console.log(String(limitArenas())))`;
  return JSON.parse(execFileSync(process.execPath, ['-e', program], { env }));
}

test("glibc's arenas are limited, unless the operator has chosen", () => {
  assert.equal(limitsArenas({}), isGlibc);
  assert.equal(limitsArenas({ MALLOC_ARENA_MAX: '8' }), false);
});
