import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { prepare } from '../../../../dist/engine/fit/history/index.js';
import { forecastSeries } from '../../../../dist/engine/predict/forecast.js';
import { trainSeries } from '../../../../dist/engine/train.js';
import { mixture, scoreMixture } from '../../../support/mixtures.js';
import { DAY, every, MAX_STEPS, range, rowsOf, specOf } from '../series-fixtures.js';
import { assertFollows, assertNear, forecastOf, METHODS, normals, seriesOf } from './fixtures.js';

function walk(count, seed) {
  const next = normals(seed);
  let level = 500;
  return range(count, () => {
    level += 3 * next();
    return level;
  });
}

for (const method of METHODS) {
  describe(method, () => {
    test('one low last day does not undo a shift of half a year', () => {
      const spoil = (value, step) => (step === 599 ? 100 : value);
      assertFollows((step) => (step < 400 ? 100 : 140), {
        method,
        count: 600,
        steps: 14,
        noise: 11,
        tolerance: 15,
        spoil,
      });
    });

    test('a jump in the last row lasts where most changes do, unless it is wild', () => {
      const before = walk(80, 1);
      const after = (last) => forecastOf([...before, last], 1, { method }).forecast;
      assertNear(after(before[79] - 40), [before[79] - 40], 15);
      assertNear(after(100 * before[79]), [before[79]], 15);
    });

    test('a random walk is forecast to stay near its last value', () => {
      const moves = range(6, (seed) => {
        const values = walk(300, seed + 10);
        return Math.abs(forecastOf(values, 20, { method }).forecast[19] - values[299]);
      });
      assert.ok(moves.reduce((sum, move) => sum + move) / moves.length < 2, String(moves));
    });

    test('weekends have a year of their own', () => {
      const truth = (step) => (step % 7 < 5 ? 300 : 200 - 100 * Math.cos((2 * Math.PI * step) / 365.25));
      assertFollows(truth, { method, count: 1150, steps: 120, noise: 5, tolerance: 12 });
    });

    test('intervals widen ahead of a time of year that has always been rough', () => {
      const next = normals(5);
      const values = range(1460, (step) => 200 + (step % 365 >= 320 ? 25 : 5) * next());
      const [calm, rough] = [1350, 1415].map((count) => {
        const { lower, upper } = forecastOf(values.slice(0, count), 14, { method });
        return upper[7] - lower[7];
      });
      assert.ok(rough > 1.5 * calm, `${rough} against ${calm}`);
    });
  });
}

test("in a few years of months, a price's steps are not taken for wandering", () => {
  for (const seed of [200_822, 202_634]) {
    const { error } = scoreMixture({ trainSeries, forecastSeries }, specOf({ method: 'best' }), mixture(seed));
    assert.ok(error < 0.15, `seed ${seed}: ${error}`);
  }
});

test('a model is the same whether its calendar was new to the thread or had been used by others', () => {
  const spec = specOf({ method: 'best' });
  const modelOf = (seed) => {
    const next = normals(seed);
    const values = range(477, (day) => 100 + 30 * Math.sin(day / 58) + 9 * Math.sin(day / 4.85) + 3 * next());
    return trainSeries(spec, rowsOf(every(DAY, '2013-02-11', 477), values), MAX_STEPS).model;
  };
  const first = modelOf(1);
  modelOf(2);
  assert.deepEqual(modelOf(1), first);
});

test('a trend or a shock beside a list price is not taken for wandering', () => {
  for (const seed of [502_011, 503_508, 502_173, 503_007, 501_300, 506_615]) {
    const { error } = scoreMixture({ trainSeries, forecastSeries }, specOf({ method: 'best' }), mixture(seed));
    assert.ok(error < 0.12, `shop ${seed} is off by ${error}`);
  }
});

test('the jumps of a random walk make no dates or waves of the year', () => {
  const calendars = range(24, (seed) => {
    const next = normals(seed);
    let price = 500;
    const values = range(1100, () => {
      price += next() * Math.exp(0.7 * next());
      return price;
    });
    return forecastOf(values, 1).model.stored.structure.calendar;
  });
  const found = calendars.filter(({ isEmpty }) => !isEmpty).length;
  assert.ok(found <= 1, `${found} have some`);
});

test('an unsure amount has more room above than below, and a balance that crosses 0 has not', () => {
  const leanOf = (level) =>
    range(20, (seed) => {
      const next = normals(seed);
      const { forecast, lower, upper } = forecastOf(
        range(20, () => level + 15 * next()),
        1,
      );
      return (upper[0] + lower[0] - 2 * forecast[0]) / (upper[0] - lower[0]) / 20;
    }).reduce((sum, lean) => sum + lean);
  assert.ok(leanOf(70) > 0.06, String(leanOf(70)));
  assert.ok(Math.abs(leanOf(5)) < 0.04, String(leanOf(5)));
});

test('sales are counted as such, whatever a feature explains', () => {
  const values = range(200, (day) => Number([20, 75, 131, 180].includes(day)));
  const { history } = prepare(seriesOf(values, { features: { promo: (day) => Number(day % 55 === 20) } }));
  assert.equal(history.sales, 4);
});

test('a history of two sales leaves room for a larger one', () => {
  const { upper } = forecastOf(
    range(40, (step) => Number(step === 9 || step === 31)),
    1,
    { step: 30 * DAY },
  );
  assert.ok(upper[0] > 1, String(upper[0]));
});

test('weather that lingers for days is not taken for wandering, which would hide the year', () => {
  const truth = (day) => 200 * (1 + 0.3 * Math.cos(day / 58.13));
  for (let seed = 0; seed < 8; seed++) {
    const next = normals(seed);
    let weather = 0;
    const values = range(800, (day) => {
      weather = 0.7 * weather + 0.07 * next();
      return truth(day) * Math.exp(weather + 0.05 * next());
    });
    const { wander, persistence } = prepare(seriesOf(values)).history.backbone.noise;
    assert.ok(wander < 0.04 && persistence >= 0.4, `${wander}, ${persistence}`);
  }
});
