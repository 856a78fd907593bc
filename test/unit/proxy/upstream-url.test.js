import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { rootCertificates } from 'node:tls';
import fc from 'fast-check';
import { parseUpstreamUrl } from '../../../dist/proxy/startup/upstream-url.js';

// The default sslrootcert is in the home folder.
const home = mkdtempSync(join(tmpdir(), 'pg-forecast-url-'));
process.env.HOME = home;
after(() => rmSync(home, { recursive: true }));

const ADDRESSES = [
  ['postgres://db.example:6000', 'db.example', 6000, 'prefer'],
  ['postgresql://db.example/app?sslmode=require', 'db.example', 5432, 'require'],
  ['postgres://', 'localhost', 5432, 'prefer'],
  ['postgres://:5433', 'localhost', 5433, 'prefer'],
  ['postgres://[::1]:5433/app?sslmode=allow', '::1', 5433, 'allow'],
  ['postgres://ann:p%40ss@10.0.0.1/app?application_name=shop', '10.0.0.1', 5432, 'prefer'],
  ['postgres://ann:p@s:s#@db/app', 'db', 5432, 'prefer'],
  ['postgres://%2Frun%2Fpostgresql:5433?sslmode=verify-full', '/run/postgresql', 5433, 'disable'],
  ['postgres://ann@/app?host=/run/a+b&port=5434', '/run/a+b', 5434, 'disable'],
  ['postgres://db?sslmode=require&channel_binding=require', 'db', 5432, 'require'],
  ['postgres://db?channel_binding=require', 'db', 5432, 'require'],
  ['postgres://db?channel_binding=prefer', 'db', 5432, 'prefer'],
  ['postgres://db?sslrootcert=system', 'db', 5432, 'verify-full'],
];

for (const [url, ...expected] of ADDRESSES) {
  test(`reads ${url}`, () => {
    const { host, port, sslMode } = parseUpstreamUrl(url);
    assert.deepEqual([host, port, sslMode], expected);
  });
}

const MISTAKES = [
  ['db:5432', /expected postgres:\/\/HOST:PORT/],
  ['mysql://db', /expected postgres:\/\/HOST:PORT/],
  ['postgres://db:99999', /port must be a number/],
  ['postgres://db:port', /port must be a number/],
  ['postgres://::1:5432', /square brackets/],
  ['postgres://a:1,b:2', /one host/],
  ['postgres://a b', /not a name or address/],
  ['postgres://%zz', /percent-encoding/],
  ['postgres://ann:12/34@db', /percent-encode/],
  ['postgres://db?sslmode=on', /sslmode must be one of/],
  ['postgres://db?channel_binding=yes', /channel_binding must be one of/],
  ['postgres://db?sslmode=disable&channel_binding=require', /needs TLS/],
  ['postgres://db?sslmod=verify-full', /only parameters/],
  ['postgres://db?sslcert=client.crt', /only parameters/],
  ['postgres://db?connect_timeout=soon', /connect_timeout must be a number/],
  ['postgres://db?sslmode=verify-ca', /needs sslrootcert/],
  ['postgres://db?sslmode=require&sslrootcert=system', /needs sslmode=verify-full/],
  ['postgres://db?sslmode=require&sslrootcert=/no/such.crt', /cannot read sslrootcert "\/no\/such.crt": ENOENT/],
];

for (const [url, message] of MISTAKES) {
  test(`refuses ${url}`, () => assert.throws(() => parseUpstreamUrl(url), message));
}

test('reads root certificates from the file named, or else from the home folder', (t) => {
  const folder = join(home, '.postgresql');
  const [named, usual] = rootCertificates;
  mkdirSync(folder);
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'root.crt'), usual);
  writeFileSync(join(folder, 'named.crt'), named);
  writeFileSync(join(folder, 'junk.crt'), 'junk');
  assert.equal(parseUpstreamUrl('postgres://db?sslmode=verify-ca').rootCertificates, usual);
  assert.equal(parseUpstreamUrl(`postgres://db?sslrootcert=${folder}/named.crt`).rootCertificates, named);
  assert.throws(() => parseUpstreamUrl(`postgres://db?sslrootcert=${folder}/junk.crt`), /not a PEM certificate/);
});

test('a password reaches neither the result nor an error, however it is punctuated', () => {
  const punctuation = fc.string({ unit: fc.constantFrom(...'@:/?#&=%[], \n1'), maxLength: 4 });
  const property = fc.property(punctuation, punctuation, (before, behind) => {
    let outcome;
    try {
      outcome = JSON.stringify(parseUpstreamUrl(`postgres://ann:${before}hunter2${behind}@db:5432/app`));
    } catch (error) {
      assert.match(error.message, /^invalid upstream URL: .+$/);
      outcome = error.message;
    }
    assert.doesNotMatch(outcome, /hunter2/);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 * Number(process.env.FUZZ_FACTOR ?? 1) });
});
