import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fitForecaster, siblingOptions } from '../../../../dist/engine/fit/forecaster.js';
import { Cohort } from '../../../../dist/engine/fit/pooled/learn.js';
import { regressRatios } from '../../../../dist/engine/fit/pooled/ratio-regression.js';
import { decodeLessons, encodeLessons } from '../../../../dist/engine/learn.js';
import { StructuralForecaster } from '../../../../dist/engine/model/algorithm-2/forecaster.js';
import { DAY, every, HOUR, range, runs } from '../series-fixtures.js';
import { assertNear, METHODS, normals, predict, seriesOf } from './fixtures.js';

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const months = (count) => range(count, (month) => Date.UTC(2015, month) * 1000);
const days = (count) => every(DAY, '2021-01-04', count);

/** Learns from `old` values at `times`, and returns what fits and forecasts any series that ends with them. */
function among(old, times, method = 'best') {
  const all = old.map((values) => seriesOf(values, { times }));
  const lessons = decodeLessons(encodeLessons([new Cohort(all, method, () => {}).lesson(null)]), 0);
  return (values, steps) => {
    const series = seriesOf(values, { times: times.slice(-values.length) });
    const options = siblingOptions({ learnAcrossSeries: 'always' }, lessons, series);
    const { forecaster, ...fitted } = fitForecaster(series, method, options);
    return { ...fitted, series, options, forecaster, ...predict(forecaster, steps, [], series.timeline, 0.95) };
  };
}

/** The mean error, as a share of the truth from step `from` on. */
const errorOf = ({ forecast }, truth, from) =>
  total(forecast.map((value, step) => Math.abs(value / truth(from + step) - 1))) / forecast.length;

function without(member, { forecaster, series, forecast }) {
  const members = forecaster.stored.members.filter(({ name }) => name !== member);
  return predict(
    new StructuralForecaster({ ...forecaster.stored, members }),
    forecast.length,
    [],
    series.timeline,
    0.95,
  );
}

/** Each pair is an error with a member and without it. */
function assertGain(pairs, most) {
  const [blended, plain] = [0, 1].map((side) => total(pairs.map((pair) => pair[side])));
  assert.ok(blended < most * plain, `${blended} against ${plain}`);
}

test('a regression of ratios finds the sizes of its columns, through gaps and a wild value', () => {
  const holds = (seed) => {
    const next = normals(seed);
    const columns = [() => 1, next, next].map((at) => Float64Array.from(range(60, at)));
    const sizes = [0, 0.3 * Math.tanh(next()), 0.3 * Math.tanh(next())];
    const ratios = columns[0].map((_, step) =>
      Math.exp(sizes[1] * columns[1][step] + sizes[2] * columns[2][step] + 0.01 * next()),
    );
    ratios.fill(Number.NaN, 10, 14)[30] = 0;
    const { coefficients } = regressRatios(ratios, new Float64Array(60), [{ columns, varianceOf: () => 1 }], 0.01);
    assertNear(coefficients[0], sizes, 0.04);
  };
  fc.assert(fc.property(fc.nat(), holds), runs(30));
});

const week = (day, depth) => Math.exp(day % 7 > 4 ? -depth : 0);

for (const method of METHODS) {
  const DAYS = 800;
  let learned;
  const amongShops = (values) => {
    const next = normals(1);
    const old = () => range(24, (shop) => range(DAYS, (day) => 100 * week(day, 0.2 + shop / 80) * (1 + 0.06 * next())));
    learned ??= among(old(), days(DAYS), method);
    return learned(values, 28);
  };
  const assertFollowed = (truth, age, tolerance, spoil = (value) => value) => {
    const errors = range(5, (seed) => {
      const next = normals(seed + 10);
      const values = range(age, (day) => spoil(truth(DAYS - age + day) * (1 + 0.06 * next()), day));
      return errorOf(amongShops(values), truth, DAYS);
    });
    assert.ok(total(errors) / errors.length < tolerance, `the errors are ${errors}`);
  };

  test(`${method}: a new shop's weekends may fall further than any sibling's`, () => {
    assertFollowed((day) => 200 * week(day, 1), 10, 0.05);
  });

  test(`${method}: a new shop's level follows a jump that has held, and not its last day`, () => {
    assertFollowed((day) => (day < DAYS - 10 ? 200 : 120) * week(day, 0.3), 50, 0.05);
    const spiked = (value, day) => (day === 9 ? 4 * value : value);
    assertFollowed((day) => 200 * week(day, 0.3), 10, 0.12, spiked);
  });

  test(`${method}: a new shop keeps growth that is beyond doubt`, () => {
    const truth = (day) => (100 + 5 * (day - DAYS + 42)) * week(day, 0.3);
    assertFollowed(truth, 42, 0.1);
  });

  test(`${method}: a shop of five months still follows its siblings, and keeps a steady fall of its own`, () => {
    const next = normals(3);
    const steady = range(150, (day) => 200 * week(DAYS - 150 + day, 0.3) * (1 + 0.06 * next()));
    assert.ok(amongShops(steady).forecaster.members.siblings >= 0.9);
    assertFollowed((day) => (200 - 0.7 * (day - DAYS + 150)) * week(day, 0.3), 150, 0.07);
  });

  test(`${method}: an opening rush that fades is not carried on to nothing`, () => {
    assertFollowed((day) => 500 * (1 + 1.5 * Math.exp((DAYS - 30 - day) / 10)) * week(day, 0.3), 30, 0.2);
  });

  test(`${method}: a new shop that has stopped selling stays at nothing`, () => {
    const next = normals(7);
    const { upper } = amongShops(range(60, (day) => (day < 46 ? 200 * week(DAYS - 60 + day, 0.3) + 10 * next() : 0)));
    assert.ok(Math.max(...upper) < 10, `${upper}`);
  });

  test(`${method}: a new shop keeps a weekday of its own, and a spike and a zero change nothing`, () => {
    assertFollowed((day) => 200 * week(day, 0.3) * (day % 7 === 2 ? 3 : 1), 14, 0.06);
    const spoilt = (value, day) => value * ({ 3: 0, 56: 30 }[day] ?? 1);
    assertFollowed((day) => 200 * week(day, 0.3), 60, 0.04, spoilt);
  });

  test(`${method}: a day on which its siblings close too says nothing of a new shop's level`, () => {
    const next = normals(8);
    const truth = (day) => (day % 7 === 1 ? 0 : 400 * week(day, -0.5));
    const old = range(16, () => range(DAYS, (day) => truth(day) * (1 + 0.05 * next())));
    const { forecast } = among(old, days(DAYS), method)([truth(DAYS - 2), truth(DAYS - 1)], 7);
    assertNear(
      forecast,
      range(7, (step) => truth(DAYS + step)),
      40,
    );
  });

  test(`${method}: three weeks' slump in noisy sales is not carried on to nothing`, () => {
    const next = normals(2);
    const noisy = (mean) => Math.max(0, Math.round(mean + Math.sqrt(mean) * next()));
    const forecastOf = among(
      range(24, () => range(DAYS, () => noisy(6))),
      days(DAYS),
      method,
    );
    const { forecast, upper } = forecastOf([11, 9, 10, 8, 10, 7, 8, 9, 6, 5, 7, 4, 6, 5, 3, 4, 2, 4, 1, 2, 1], 28);
    assert.ok(Math.min(...forecast) > 1 && Math.min(...upper) > 6, `${forecast[27]}, up to ${upper[27]}`);
  });

  /** Sixty products, whose seasons and levels `drift`, and who each have some lasting season of their `own`. */
  const products = (drift, own) => {
    const next = normals(4);
    const truths = range(60, () => {
      const added = range(12, () => own * next());
      let [level, depth] = [0, 0.5 + 0.25 * next()];
      const second = 0.2 * next();
      const path = range(120, (month) => {
        level += 0.7 * drift * next();
        depth += drift * next();
        const angle = (Math.PI * month) / 6;
        return 500 * Math.exp(level + added[month % 12] + depth * Math.sin(angle) + second * Math.cos(2 * angle));
      });
      return (month) => path[month];
    });
    const old = truths.map((truth) => range(96, (month) => truth(month) * (1 + 0.05 * next())));
    return { truths, old, forecastOf: among(old, months(96), method), next };
  };

  test(`${method}: where seasons change, a grown product takes a second opinion, and a stranger takes none`, () => {
    const { truths, old, forecastOf, next } = products(0.03, 0);
    const errors = old.map((values, place) => {
      const fitted = forecastOf(values, 12);
      assertNear([total(Object.values(fitted.forecaster.members))], [1], 1e-9);
      return [fitted, without('as_if_young', fitted)].map((band) => errorOf(band, truths[place], 96));
    });
    assertGain(errors, 1);
    const stranger = range(96, (month) => 500 + 3 * month + 10 * next());
    assert.equal(forecastOf(stranger, 12).forecaster.members.as_if_young, undefined);
  });

  test(`${method}: products whose own seasons last take no second opinion`, () => {
    const { old, forecastOf } = products(0, 0.1);
    assert.equal(forecastOf(old[0], 1).options.siblings.lesson.habits.favour.as_if_young, 0);
  });

  test(`${method}: the second opinion learns nothing from the steps after its origin`, () => {
    const { truths, old, forecastOf } = products(0.03, 0);
    const place = old.findIndex((values) => forecastOf(values, 1).forecaster.members.as_if_young > 0);
    const { series, options } = forecastOf(old[place], 1);
    const [plain, spoilt] = [1, 3].map((factor) => {
      const values = Float64Array.from(range(12, (step) => truths[place](96 + step) * (step < 5 ? 1 : factor)));
      const model = fitForecaster(series, method, { ...options, later: { values, features: [] } }).carriedOn(5);
      assert.ok(model.members.as_if_young > 0);
      return predict(model, 12, [], series.timeline, 0.95);
    });
    assert.deepEqual(spoilt, plain);
    assert.ok(errorOf(plain, truths[place], 101) < 0.2);
  });
}

test('a shop of seven months keeps an event of its own that it has seen twice', () => {
  const next = normals(4);
  const times = days(800);
  const shop = (length, lift = () => 1) => {
    const values = range(
      length,
      (day) => 100 * week(800 - length + day, 0.3) * lift(800 - length + day) * (1 + 0.06 * next()),
    );
    return seriesOf(values, { times: times.slice(-length) });
  };
  const fairs = [650, 741, 810];
  const holidays = [{ name: 'fair', isDayOff: false, days: Int32Array.from(fairs, (day) => times[0] / DAY + day) }];
  const series = { ...shop(210, (day) => (fairs.includes(day) ? 2 : 1)), holidays };
  const lessons = [
    new Cohort(
      range(8, () => shop(800)),
      'best',
      () => {},
    ).lesson(null),
  ];
  const { forecaster } = fitForecaster(series, 'best', siblingOptions({}, lessons, series));
  const { forecast } = predict(forecaster, 14, [], series.timeline, 0.95, holidays);
  assertNear([forecast[10] / forecast[3]], [2], 0.3);
});

test('a new shop takes what earlier years teach its siblings', () => {
  const errors = range(6, (seed) => {
    const next = normals(seed);
    const phases = range(7, () => 6 * next());
    const truth = (day) =>
      1000 * week(day, 0.3) + 120 * Math.sin(day / 58.13) + 40 * Math.sin(day / 19.38 + phases[day % 7]);
    const shop = () => {
      let weather = 0;
      return range(1480, (day) => {
        weather = 0.7 * weather + 20 * next();
        return truth(day) + weather;
      });
    };
    const young = range(21, (day) => truth(1459 + day) + 10 * next());
    const fitted = among(range(6, shop), days(1480))(young, 28);
    return [fitted, without('earlier_years', fitted)].map((band) => errorOf(band, truth, 1480));
  });
  assertGain(errors, 0.95);
});

test("a new shop's hours keep to the wall clock when that changes", () => {
  const next = normals(9);
  const spec = { timestampKind: 'timestamptz', timeZone: 'America/New_York' };
  const times = every(HOUR, '2021-01-01', 70 * 24 + 120);
  const truth = (step) => {
    const hour = (times[step] / HOUR + (times[step] < Date.UTC(2021, 2, 14, 7) * 1000 ? 19 : 20)) % 24;
    return hour >= 9 && hour < 17 ? 350 : 100;
  };
  const shop = (from) => {
    const values = range(70 * 24 - from, (step) => truth(from + step) * (1 + 0.05 * next()));
    return seriesOf(values, { times: times.slice(from, 70 * 24), spec });
  };
  const lessons = [
    new Cohort(
      range(8, () => shop(0)),
      'fast',
      () => {},
    ).lesson(null),
  ];
  const young = shop(70 * 24 - 200);
  const { forecaster } = fitForecaster(young, 'fast', siblingOptions({}, lessons, young));
  assert.ok(forecaster.members.siblings >= 0.9);
  assertNear(
    predict(forecaster, 120, [], young.timeline, 0.95).forecast,
    range(120, (step) => truth(70 * 24 + step)),
    25,
  );
});

test('the forecasts of many fairly steady siblings add up to their expected total', () => {
  const next = normals(6);
  const old = range(200, () => range(60, () => 100 * Math.exp(0.19 * next() - 0.19 ** 2 / 2)));
  const forecastOf = among(old, months(60));
  const forecast = total(old.map((values) => total(forecastOf(values, 6).forecast))) / (200 * 6);
  assertNear([forecast], [100], 0.8);
});

test('rare sales at a steady rate are forecast from a long memory', () => {
  const errors = range(12, (seed) => {
    const next = normals(seed);
    const series = seriesOf(range(700, () => Number(next() > 0)));
    const { forecaster } = fitForecaster(series, 'best');
    return errorOf(predict(forecaster, 14, [], series.timeline, 0.95), () => 0.5, 700);
  });
  assert.ok(total(errors) / errors.length < 0.12, `the errors are ${errors}`);
});
