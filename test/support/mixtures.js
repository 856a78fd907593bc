// Made-up shops with a known truth: each has a random mix of what a business's data holds.
import { seededRandom } from './random.js';

const DAY_MS = 86_400_000;
const STEPS = {
  daily: { years: [2.2, 5], horizons: [28, 56] },
  weekly: { years: [2.5, 6], horizons: [13, 26] },
  monthly: { years: [3.2, 8], horizons: [6, 12] },
};
export const GRAINS = Object.keys(STEPS);

const dayOfYear = (day) => day - Date.UTC(new Date(day * DAY_MS).getUTCFullYear(), 0) / DAY_MS;
/** As 1224 for 24 December. */
const monthDay = (day) => 100 * (new Date(day * DAY_MS).getUTCMonth() + 1) + new Date(day * DAY_MS).getUTCDate();
const isBetween = (day, [from, to]) =>
  from <= to ? monthDay(day) >= from && monthDay(day) <= to : monthDay(day) >= from || monthDay(day) <= to;

/** The first day of each step, and of one more. */
function edgesOf(grain, start, count) {
  const date = new Date(start * DAY_MS);
  return Array.from({ length: count + 1 }, (_, step) => {
    if (grain === 'monthly') return Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + step) / DAY_MS;
    return grain === 'weekly' ? start - ((start + 3) % 7) + 7 * step : start + step;
  });
}

/** Factors on a day's sales, by name. */
function calendarFactors({ between, chance, pick }, grain, start) {
  const factors = {};
  const growth = between(-0.1, 0.25);
  if (chance(0.6)) factors.trend = (day) => (1 + growth) ** ((day - start) / 365);
  const week = Array.from({ length: 7 }, () => between(0.7, 1.4));
  if (grain === 'daily' && chance(0.3)) week[pick([5, 6])] = 0;
  if (grain === 'daily' && chance(0.9)) factors.week = (day) => week[(day + 3) % 7];
  const [swing, second, phase] = [between(0.05, 0.35), between(0, 0.1), between(0, 7)];
  const angle = (day) => phase + (2 * Math.PI * dayOfYear(day)) / 365.25;
  if (chance(0.7)) factors.year = (day) => 1 + swing * Math.sin(angle(day)) + second * Math.cos(2 * angle(day));
  const rush = pick([
    [1210, 1223],
    [1201, 1224],
    [1124, 1130],
    [820, 905],
    [207, 214],
  ]);
  const lift = between(1.4, 3);
  if (chance(0.5)) factors.rush = (day) => (isBetween(day, rush) ? lift : 1);
  const shutdown = pick([
    [1224, 101],
    [1225, 1226],
    [801, 814],
  ]);
  const left = pick([0, 0, 0.3]);
  if (chance(0.35)) factors.shutdown = (day) => (isBetween(day, shutdown) ? left : 1);
  return { factors, occasions: [factors.rush && rush, factors.shutdown && shutdown].filter(Boolean) };
}

/** Factors on a step's sales, by name, and the features that tell of some of them. */
function stepFactors({ between, chance, pick }, count, total, stepsPerYear) {
  const factors = {};
  const features = {};
  const length = Math.ceil(between(0.08, 0.35) * stepsPerYear);
  const first = Math.floor(between(0.1 * count, count - length - 0.15 * stepsPerYear));
  const [depth, fades] = [pick([0.2, 0.4, 0.6, 1.7]), chance(0.3)];
  const shock = (step) => depth ** (fades ? 1 - (step - first) / length : 1);
  if (chance(0.4)) factors.shock = (step) => (step >= first && step < first + length ? shock(step) : 1);
  const [moved, size] = [Math.floor(between(0.2, 0.9) * count), pick([0.7, 1.4])];
  if (chance(0.15)) factors.shift = (step) => (step >= moved ? size : 1);
  if (chance(0.4)) {
    const changes = Array.from({ length: pick([2, 3, 5]) }, () => between(0.1, 0.92) * count);
    const [rise, elasticity, plan] = [
      between(1.06, 1.2),
      between(-2, -0.7),
      pick([0, 1, changes.length, changes.length + 1]),
    ];
    features.price = (step) => 10 * rise ** (step < count ? changes.filter((change) => change <= step).length : plan);
    factors.price = (step) => (features.price(step) / 10) ** elasticity;
  }
  if (chance(0.45)) {
    const [run, share, lift] = [stepsPerYear > 300 ? pick([1, 3, 7]) : 1, between(0.08, 0.25), between(1.2, 1.8)];
    const isOn = Array.from({ length: total }, () => Number(chance(share)));
    features.promotion = (step) => isOn[Math.floor(step / run)];
    factors.promotion = (step) => lift ** features.promotion(step);
  }
  return { factors, features };
}

/**
 * A shop's `times` in microseconds, what it sold (`values`) in the first `count` steps and after, the expected `truth`,
 * its `features` by name, and the names of its `parts`.
 */
export function mixture(seed, grain = GRAINS[seed % GRAINS.length]) {
  const { uniform, normal } = seededRandom(7919 * seed + 13);
  const random = {
    between: (low, high) => low + (high - low) * uniform(),
    chance: (share) => uniform() < share,
    pick: (choices) => choices[Math.floor(uniform() * choices.length)],
  };
  const stepsPerYear = { daily: 365.25, weekly: 52.18, monthly: 12 }[grain];
  const horizon = random.pick(STEPS[grain].horizons);
  const days = Math.round(365.25 * random.between(...STEPS[grain].years));
  const calendar = calendarFactors(random, grain, 17_000);
  // Half of the shops are asked just before their rush or shutdown, as they would be.
  let end = 19_000 + Math.floor(random.between(0, 1400));
  const [occasion] = random.chance(0.5) ? calendar.occasions : [];
  while (occasion && monthDay(end + 15) !== occasion[0]) end++;
  const count = Math.round((days / 365.25) * stepsPerYear);
  const edges = edgesOf(grain, end - days, count + horizon);
  const steps = stepFactors(random, count, count + horizon, stepsPerYear);

  const level = 10 ** random.between(1.7, 3.7);
  const productAt = (factors, at) => Object.values(factors).reduce((product, factor) => product * factor(at), 1);
  const truth = edges.slice(1).map((next, step) => {
    let total = 0;
    for (let day = edges[step]; day < next; day++) total += productAt(calendar.factors, day);
    return level * total * productAt(steps.factors, step);
  });
  const noise = random.between(0.02, grain === 'daily' ? 0.14 : 0.07);
  return {
    grain,
    count,
    noise,
    times: truth.map((_, step) => 1000 * DAY_MS * edges[step]),
    truth,
    values: truth.map((expected) => Math.round(expected * (1 + noise * normal()))),
    features: Object.fromEntries(
      Object.entries(steps.features).map(([name, at]) => [name, truth.map((_, step) => at(step))]),
    ),
    parts: [...Object.keys(calendar.factors), ...Object.keys(steps.factors)],
  };
}

/** An engine's forecast of a shop: its `error` as a share of the truth, and the `coverage` of its 95% intervals. */
export function scoreMixture({ trainSeries, forecastSeries }, spec, { count, times, truth, values, features }) {
  const full = {
    ...spec,
    features: Object.keys(features).map((name) => ({ name, kind: 'numeric', aggregation: 'MEAN' })),
  };
  const rows = (from, to) => ({
    times: Float64Array.from(times.slice(from, to)),
    target: Float64Array.from(from === 0 ? values.slice(0, to) : []),
    features: Object.values(features).map((column) => Float64Array.from(column.slice(from, to))),
  });
  const { model } = trainSeries(full, rows(0, count), 1e6);
  const band = forecastSeries(full, model, { future: rows(count) }, 0.95);
  const total = (at) => band.forecast.reduce((sum, _, step) => sum + at(step, count + step), 0);
  return {
    error: total((step, at) => Math.abs(band.forecast[step] - truth[at])) / total((_, at) => truth[at]),
    coverage:
      total((step, at) => Number(band.lower[step] <= values[at] && values[at] <= band.upper[step])) /
      band.forecast.length,
    model,
    band,
  };
}
