// Scores forecasts of `cutPanel`'s series, wherever they were made. A band is `{ forecast, lower, upper }`.
import { mean, scaleOf } from '../accuracy/scores.js';
import { keyOf } from './data.js';

export const TOTALS_LEVEL = 0.8;

const sumOf = (items, value) => items.reduce((sum, item) => sum + value(item), 0);
const meanOf = (items, value) => mean(items.map(value));
const outside = (y, { lower, upper }) => Math.max(lower - y, y - upper, 0);
const covers = (y, band) => Number(outside(y, band) === 0);
const winkler = (y, band) => band.upper - band.lower + (2 / (1 - TOTALS_LEVEL)) * outside(y, band);

/** The series' actual rows, each with its band. `forecasts` maps a key to its bands, each with its `ts`. */
function pointsOf({ key, actual }, forecasts) {
  const bands = new Map(forecasts.get(key)?.map((band) => [band.ts, band]));
  return actual.map((row) => {
    if (!Number.isFinite(bands.get(row.ts)?.forecast)) throw new Error(`${key} has no forecast for ${row.ts}`);
    return { ...row, ...bands.get(row.ts) };
  });
}

/** One cut-off's scored steps, from 95% bands. Gather those of every cut-off for `summarizeSteps`. */
export function scoreSteps(panel, series, forecasts) {
  return series
    .filter(({ scored }) => scored)
    .flatMap((one) => {
      const scale = scaleOf(one.history, { season: panel.season });
      return pointsOf(one, forecasts).map((point) => ({
        ...point,
        scaledError: Math.abs(point.y - point.forecast) / scale,
        covered: covers(point.y, point),
        holiday: panel.holidays.has(point.ts),
      }));
    });
}

/** Named as the columns of peers.csv, with `total`: total forecast / total actual. */
export function summarizeSteps(steps) {
  const holidays = steps.filter(({ holiday }) => holiday);
  return {
    points: steps.length,
    mase: meanOf(steps, (step) => step.scaledError),
    coverage: meanOf(steps, (step) => step.covered),
    holiday_mase: meanOf(holidays, (step) => step.scaledError),
    holiday_coverage: meanOf(holidays, (step) => step.covered),
    total: sumOf(steps, (step) => step.forecast) / sumOf(steps, (step) => step.y),
  };
}

/** The groups that are added up at each level, as a Map from the total's key to its series. */
function groupsOf(series, level) {
  const groups = new Map();
  for (const one of series) {
    const key = level === 'family' ? keyOf([one.family]) : one.key;
    groups.set(key, [...(groups.get(key) ?? []), one]);
  }
  return groups;
}

function summedHistory(members) {
  const sums = new Map();
  for (const { ts, y } of members.flatMap(({ history }) => history)) sums.set(ts, (sums.get(ts) ?? 0) + y);
  return [...sums.keys()].sort().map((ts) => ({ y: sums.get(ts) }));
}

/** What a user would do with the steps' own intervals: add up their half-widths, or take the root of their squares. */
function bandsByHand(points) {
  const forecast = sumOf(points, (point) => point.forecast);
  const around = (half) => ({ forecast, lower: forecast - half, upper: forecast + half });
  const halfWidth = ({ lower, upper }) => (upper - lower) / 2;
  return {
    added: around(sumOf(points, halfWidth)),
    rooted: around(Math.sqrt(sumOf(points, (point) => halfWidth(point) ** 2))),
  };
}

/**
 * One cut-off's scored totals at a level, 'series' or 'family'. `totals` maps a total's key to a list of its one band,
 * and `forecasts` are the steps' bands, both at TOTALS_LEVEL. Each Winkler score is over its total's MASE scale, so
 * that the largest series do not decide.
 */
export function scoreTotals(panel, series, level, totals, forecasts) {
  return [...groupsOf(series, level)].map(([key, members]) => {
    if (totals.get(key)?.length !== 1) throw new Error(`${key} does not have exactly one total`);
    const points = members.flatMap((one) => pointsOf(one, forecasts));
    const y = sumOf(points, (point) => point.y);
    const scale = scaleOf(summedHistory(members), { season: panel.season });
    const score = (band) => ({ covered: covers(y, band), winkler: winkler(y, band) / scale });
    const { added, rooted } = bandsByHand(points);
    return { ours: score(totals.get(key)[0]), added: score(added), rooted: score(rooted) };
  });
}

/** The better rule by hand is the one with the lower mean score over all of `totals`. */
export function summarizeTotals(totals) {
  const average = (rule, score) => meanOf(totals, (total) => total[rule][score]);
  return {
    totals: totals.length,
    coverage: average('ours', 'covered'),
    over_by_hand: average('ours', 'winkler') / Math.min(average('added', 'winkler'), average('rooted', 'winkler')),
    added_coverage: average('added', 'covered'),
    rooted_coverage: average('rooted', 'covered'),
  };
}
