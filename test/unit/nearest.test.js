import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nearName } from '../../dist/common/nearest.js';

const KNOWN = ['method', 'evaluate', 'frequency', 'forecasting_periods', 'lower_bound', 'upper_bound', 'gap', 'day'];

test('a slip, an abbreviation or a longer form finds its name', () => {
  for (const [typed, meant] of Object.entries({
    METHD: 'method',
    gpa: 'gap',
    freq: 'frequency',
    period: 'forecasting_periods',
    forecast_periods: 'forecasting_periods',
    uper_bound: 'upper_bound',
    bounds: 'lower_bound',
    evaluate_model: 'evaluate',
  })) {
    assert.equal(nearName(typed, KNOWN), meant, typed);
  }
});

test('an unrelated word finds none', () => {
  for (const typed of ['holidays', 'seasonality', 'horizon', 'x', '']) assert.equal(nearName(typed, KNOWN), undefined);
  assert.equal(nearName('day', []), undefined);
});
