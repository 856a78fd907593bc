import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { wordsOfKey } from '../../../dist/engine/rows/key-words.js';
import { runs } from './series-fixtures.js';

const shared = (one, other) => wordsOfKey(one).filter((word) => wordsOfKey(other).includes(word)).length;

test('keys share their words, however those are joined, and their numbers only place by place', () => {
  assert.equal(shared('["New York", "ice cream"]', 'Leeds/ice cream'), 1);
  assert.equal(shared('sun cream', 'sun dried tomatoes'), 0);
  assert.equal(shared('a01_general', 'a01_concessional'), 1);
  for (const other of ['["Pier 39", "7"]', '[null, 7]', '{pier_39,7}']) assert.equal(shared('[3, 7]', other), 1, other);
  assert.equal(shared('3-7', '7-3'), 0);
  assert.equal(shared('{東京,牛乳}', '{大阪,牛乳}'), 1);
  assert.equal(shared('[3, 7]', '[5, 7]'), 1);
  assert.equal(shared('[3, 7]', '[7, 3]'), 0);
  assert.equal(shared('sku12', 'sku13'), 0);
  const [one, other] = ['0f8fad5b-d9cb-469f-a165-70867728950e', 'c9e66790-d9cb-469f-a165-e07fc1f90ae7'];
  assert.equal(shared(one, other), 0);
  assert.equal(shared(`[${other}, ${one}]`, `[${one}, ${one}]`), 1);
  assert.deepEqual(wordsOfKey('[ "", - ]'), []);
});

test('any text has a few words, each a 32-bit hash and none twice', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary', maxLength: 200, size: 'max' }), (text) => {
      const words = wordsOfKey(text);
      assert.ok(words.length <= 12 && new Set(words).size === words.length);
      for (const word of words) assert.equal(word >>> 0, word);
    }),
    runs(200),
  );
});
