import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';

const SOURCE = fileURLToPath(new URL('../../src', import.meta.url));
const files = readdirSync(SOURCE, { recursive: true }).filter((file) => /(?<!\.d)\.ts$/.test(file));

/** Types count too: a shape that fitting may change is no shape to store. */
function readImports(file) {
  const found = readFileSync(join(SOURCE, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)\.js'/g);
  return [...found].map(([, path]) => join(dirname(file), `${path}.ts`)).filter((path) => files.includes(path));
}

const imports = new Map(files.map((file) => [file, readImports(file)]));

function reachedFrom(starts) {
  const reached = new Set(starts);
  for (const file of reached) for (const next of imports.get(file)) reached.add(next);
  return [...reached];
}

test('nothing that predicts imports what fits', () => {
  const predicting = reachedFrom(files.filter((file) => /^engine.(model|predict)/.test(file)));
  assert.ok(predicting.includes(join('engine', 'boosting', 'forest.ts')));
  assert.deepEqual(
    predicting.filter((file) => /^engine.(fit|boosting.boost\.)/.test(file)),
    [],
  );
});

test('no import leads in a circle, except in the parser, whose grammar does', () => {
  const inCircles = files.filter((file) => reachedFrom(imports.get(file)).includes(file));
  assert.ok(inCircles.includes(join('syntax', 'values.ts')));
  assert.deepEqual(
    inCircles.filter((file) => dirname(file) !== 'syntax'),
    [],
  );
});
