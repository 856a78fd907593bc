import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { COMMANDS } from '../../../dist/cli/commands.js';
import { parseSettings } from '../../../dist/cli/settings/parse.js';
import { CHART, limitsOf, SERVE } from '../../../dist/cli/settings/tables.js';
import { byteSize, formatBytes } from '../../../dist/cli/settings/values.js';
import { DEFAULT_LIMITS } from '../../../dist/common/limits.js';

const serve = (args, env = {}) => parseSettings(SERVE, args, env);

test('the defaults are loopback, port 6543 and the stated limits', () => {
  const settings = serve([]);
  assert.deepEqual([settings.host, settings.port, settings['allow-remote-trust']], ['127.0.0.1', 6543, false]);
  assert.deepEqual(limitsOf(settings), DEFAULT_LIMITS);
});

test('a flag wins over its variable, and an empty variable is unset', () => {
  const env = { PG_FORECAST_PORT: '7000', PG_FORECAST_HOST: '', PG_FORECAST_TLS_REQUIRED: 'on' };
  assert.equal(serve([], env).port, 7000);
  assert.equal(serve(['--port=7001'], env).port, 7001);
  assert.equal(serve([], env).host, '127.0.0.1');
  assert.equal(serve([], env)['tls-required'], true);
  assert.equal(serve(['--tls-required=false'], env)['tls-required'], false);
  assert.equal(limitsOf(serve([], { PG_FORECAST_MAX_INPUT_BYTES: '1.5 GiB' })).inputBytes, 1.5 * 2 ** 30);
});

test('a printed size reads back as the same number', () => {
  const sizes = fc.tuple(fc.integer({ min: 1, max: 5000 }), fc.nat(4)).map(([count, power]) => count * 1024 ** power);
  fc.assert(
    fc.property(sizes, (bytes) => byteSize.parse(formatBytes(bytes)) === bytes),
    { seed: 1 },
  );
});

test('a mistake names the flag or variable, and never its value', () => {
  const mistakes = [
    [['--port', '70000'], '--port must be a whole number from 0 to 65535'],
    [['--threads', '0'], '--threads must be a whole number from 1 to 1024'],
    [['--max-input-bytes', '5 pints'], '--max-input-bytes must be a size such as 512MB or 4GB'],
    [['--max-features', '-1'], '--max-features must be a whole number of 1 or more'],
    [['--auth-timeout', '0'], '--auth-timeout must be more than 0 seconds'],
    [['--redis', 'http://:secret@localhost'], '--redis must start with redis:// or rediss://'],
    [['--upstream='], '--upstream must not be empty'],
    [['--upstream', '--port', '1'], '--upstream needs a value'],
    [['--upsteam=secret'], 'unknown flag --upsteam; did you mean --upstream?'],
    [['--sample', 'secret'], 'argument 2 after the command belongs to no flag; see --help'],
  ];
  for (const [args, message] of mistakes) assert.throws(() => serve(args), { message });
  assert.throws(() => serve([], { PG_FORECAST_SAMPLE: 'maybe' }), {
    message: 'PG_FORECAST_SAMPLE must be true or false',
  });
  assert.throws(() => parseSettings(CHART, [], {}), { message: 'URL is required' });
});

test('a query may start with a comment', () => {
  const args = ['postgres://localhost', '--query', '-- sales\nSELECT 1', '--out', 'a.html'];
  assert.equal(parseSettings(CHART, args, {}).query, '-- sales\nSELECT 1');
});

test('the manual has a row for every flag, with its default', () => {
  const lines = readFileSync(new URL('../../../docs/cli.md', import.meta.url), 'utf8').split('\n');
  for (const { settings } of COMMANDS.values()) {
    for (const [name, setting] of Object.entries(settings).filter(([, { positional }]) => !positional)) {
      const row = lines.find((line) => new RegExp(`^\\| \`--${name}[ \`]`).test(line));
      assert.ok(row?.includes(setting.default ? `| \`${setting.default}\` |` : '|'), `--${name}`);
    }
  }
});
