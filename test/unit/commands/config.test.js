import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parameterTypeOf, settingsOf, trainingConfig } from '../../../dist/commands/arguments/config.js';
import { specSchema } from '../../../dist/engine/spec.js';
import { TypeOid } from '../../../dist/wire/codes.js';

test("a bind parameter's type follows from its key's schema", () => {
  const keys = {
    float8: ['prediction_interval', 'lower_bound', 'UPPER_BOUND'],
    bool: ['evaluate'],
    jsonb: ['evaluation_config', 'aggregation_column'],
    int4: ['n_splits', 'test_size', 'gap', 'max_train_size'],
    text: ['method', 'frequency', 'on_error', 'learn_across_series', 'constructor'],
  };
  for (const [type, names] of Object.entries(keys)) {
    for (const name of names) assert.equal(parameterTypeOf(name), TypeOid[type], name);
  }
});

test('series learn from each other by default, but did not in a spec that lacks the key', () => {
  const { learnAcrossSeries, ...older } = settingsOf(trainingConfig.parse({}));
  assert.equal(learnAcrossSeries, 'auto');
  const spec = specSchema.parse({ ...older, timestampKind: 'date', timeZone: 'UTC', features: [] });
  assert.equal(spec.learnAcrossSeries, 'never');
});
