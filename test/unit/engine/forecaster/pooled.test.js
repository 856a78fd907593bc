import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { fitForecaster, siblingOptions } from '../../../../dist/engine/fit/forecaster.js';
import { Cohort } from '../../../../dist/engine/fit/pooled/learn.js';
import { decodeLessons, encodeLessons } from '../../../../dist/engine/learn.js';
import { DAY, every, range } from '../series-fixtures.js';
import { assertNear, METHODS, normals, predict, seriesOf } from './fixtures.js';

const months = (count) => range(count, (month) => Date.UTC(2015, month) * 1000);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Each series' model and its next `steps`, having learned from `all` if they are given. */
function forecastsOf(asked, steps, method, all) {
  const lessons = all ? decodeLessons(encodeLessons([new Cohort(all, method, () => {}).lesson(null)]), 0) : [];
  return asked.map((series) => {
    const { forecaster } = fitForecaster(
      series,
      method,
      siblingOptions({ learnAcrossSeries: 'always' }, lessons, series),
    );
    return { members: forecaster.members, ...predict(forecaster, steps, [], series.timeline, 0.95) };
  });
}

for (const method of METHODS) {
  describe(method, () => {
    test('short monthly series learn from one another how far a swing lasts', () => {
      const next = normals(1);
      const truths = range(80, (shop) => {
        let swing = 0;
        return range(54, (month) => {
          swing = 0.75 * swing + 0.1 * next();
          return 1000 * Math.exp(swing + 0.2 * Math.sin((Math.PI * (month + shop)) / 6));
        });
      });
      const all = truths.map((values) => seriesOf(values.slice(0, 48), { times: months(48) }));
      const [pooled, alone] = [all, null].map((siblings) => forecastsOf(all, 6, method, siblings));
      const errorOf = (bands) =>
        total(
          bands.map(({ forecast }, shop) =>
            total(forecast.map((value, step) => Math.abs(value - truths[shop][48 + step]))),
          ),
        );
      assert.ok(pooled.filter(({ members }) => members.pooled > 0).length > 60);
      assert.ok(errorOf(pooled) < 0.97 * errorOf(alone), `${errorOf(pooled)} against ${errorOf(alone)}`);
    });

    test('a straight line among wandering monthly series stays straight for years', () => {
      const next = normals(2);
      const wandering = range(40, () => {
        let level = 0;
        const values = range(60, () => {
          level += 0.05 * next();
          return 500 * Math.exp(level);
        });
        return seriesOf(values, { times: months(60) });
      });
      const line = seriesOf(
        range(60, (month) => 100 + 10 * month + next()),
        { times: months(60) },
      );
      const [{ forecast }] = forecastsOf([line], 48, method, [...wandering, line]);
      assertNear(
        forecast,
        range(48, (step) => 700 + 10 * step),
        25,
      );
    });

    test("a new shop's level is not set by a bad spell that its siblings had too", () => {
      const next = normals(3);
      const isStorm = (day) => day >= 391 && day < 395;
      const shop = (size) => range(400, (day) => size * (isStorm(day) ? 0.6 : 1) * (1 + 0.02 * next()));
      const old = range(20, (place) => seriesOf(shop(100 + 20 * place)));
      const young = seriesOf(shop(200).slice(-10), { times: every(DAY, '2021-01-04', 400).slice(-10) });
      const [{ forecast }] = forecastsOf([young], 14, method, [...old, young]);
      assertNear([total(forecast) / 14], [200], 10);
    });

    test("a steady new shop takes none of its siblings' shared ups and downs", () => {
      const next = normals(5);
      const weather = range(400, () => Math.exp(0.25 * next()));
      const old = range(18, (place) => seriesOf(weather.map((factor) => (100 + place) * factor * (1 + 0.02 * next()))));
      const young = seriesOf(
        range(30, () => 100 + next()),
        { times: every(DAY, '2021-01-04', 400).slice(-30) },
      );
      const [{ forecast }] = forecastsOf([young], 3, method, [...old, young]);
      assertNear(forecast, [100, 100, 100], 5);
    });

    test('growth that the pooled regression foresees does not come back as a season in later years', () => {
      const next = normals(6);
      const all = range(60, (shop) => {
        const values = range(72, (month) => 300 + 8 * Math.max(0, month - 30 - (shop % 30)) + 3 * next());
        return seriesOf(values, { times: months(72) });
      });
      for (const { forecast } of forecastsOf(all.slice(0, 30), 50, method, all)) {
        const fall = Math.max(...range(49, (step) => forecast[step] - forecast[step + 1]));
        assert.ok(fall < 20, `it falls by ${fall} in a month`);
      }
    });

    test('growth of the last years that is plain only in the sum goes on', () => {
      const next = normals(4);
      const quarters = range(48, (quarter) => Date.UTC(2010, 3 * quarter) * 1000);
      const truth = (quarter) => 100 * 1.06 ** (Math.max(0, quarter - 30) / 4);
      const all = range(120, () =>
        seriesOf(
          range(48, (quarter) => truth(quarter) * Math.max(0.1, 1 + 0.25 * next())),
          { times: quarters },
        ),
      );
      const forecast = total(forecastsOf(all, 4, method, all).map((band) => total(band.forecast)));
      assertNear([forecast / (120 * total(range(4, (step) => truth(48 + step))))], [1], 0.025);
    });
  });
}
