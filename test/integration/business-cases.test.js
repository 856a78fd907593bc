// Each file in cases/ says what is right in its first lines, and ends with a row of `ok` and a `figure`.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { useStack } from '../support/index.js';

const FOLDER = new URL('./cases/', import.meta.url);

// Repeatable uniform and normal noise.
const setup = `CREATE FUNCTION u(n bigint, s text) RETURNS float8 IMMUTABLE LANGUAGE sql
  RETURN (('x' || substr(md5(s || n), 1, 7))::bit(28)::int + 0.5) / 268435456;
CREATE FUNCTION z(n bigint, s text) RETURNS float8 IMMUTABLE LANGUAGE sql
  RETURN sqrt(-2 * ln(u(n, s))) * cos(2 * pi() * u(n, s || 'b'))`;
const stack = useStack({ setup });

for (const file of readdirSync(FOLDER)) {
  const name = file.replace('.sql', '');
  test(name.replaceAll('_', ' '), async (context) => {
    await stack.rows(`CREATE SCHEMA ${name}; SET search_path = ${name}, public`);
    const [{ ok, figure }] = await stack.rows(readFileSync(new URL(file, FOLDER), 'utf8'));
    context.diagnostic(figure);
    assert.equal(ok, true, figure);
  });
}
