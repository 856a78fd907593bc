import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { readFirstForecaster } from '../../../../dist/engine/model/algorithm-1/forecaster.js';
import { MEMBER_NAMES } from '../../../../dist/engine/model/members.js';
import { ByteReader } from '../../../../dist/engine/numeric/bytes.js';
import { runs } from '../series-fixtures.js';
import { assertNear } from './fixtures.js';
import { CASES, readRecorded, sampleOf } from './released-models.js';

const recorded = readRecorded();
/** Every digit of what release 1 gave from the same bytes. */
const exact = JSON.parse(readFileSync(new URL('./released-forecasts.json', import.meta.url), 'utf8'));

for (const [name, shape] of Object.entries(CASES)) {
  const { model, members, sample } = recorded[name];
  const read = (bytes) => readFirstForecaster(new ByteReader(bytes), Object.keys(shape.features ?? {}).length);

  test(`a released model still gives its forecast: ${name}`, () => {
    const forecaster = read(Buffer.from(model, 'base64'));
    assert.equal(Object.keys(forecaster.members).join(' '), members);
    assertNear(sampleOf(forecaster, shape), sample.split(' ').map(Number), 1e-5);
    // `Math.exp` and its kin may differ in the last digit from one version of Node to the next.
    const expected = exact[name].split(' ').map(Number);
    assertNear(sampleOf(forecaster, shape), expected, 1e-13 * Math.max(...expected.map(Math.abs)));
  });

  test(`an edited model gives numbers or says that it is damaged: ${name}`, () => {
    const holds = (edits) => {
      const bytes = Buffer.from(model, 'base64');
      for (const [place, value] of edits) bytes[place % bytes.length] = value;
      let numbers;
      try {
        numbers = sampleOf(read(bytes), shape);
      } catch (error) {
        if (error.code === 'XX001') return;
        throw error;
      }
      assert.ok(numbers.every(Number.isFinite));
    };
    const edit = fc.tuple(fc.oneof(fc.nat(200), fc.nat()), fc.nat(255));
    fc.assert(fc.property(fc.array(edit, { minLength: 1, maxLength: 6 }), holds), runs(100));
  });
}

test('every member of algorithm 1 is in a released model', () => {
  const used = Object.values(recorded).flatMap(({ members }) => members.split(' '));
  assert.deepEqual(
    MEMBER_NAMES.slice(0, MEMBER_NAMES.indexOf('structural')).filter((name) => !used.includes(name)),
    [],
  );
});
