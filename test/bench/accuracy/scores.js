const MSIS_PENALTY = 2 / 0.05;

export function mean(values) {
  const known = values.filter(Number.isFinite);
  return known.reduce((sum, value) => sum + value, 0) / known.length;
}

export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));

/** The rows' values with NaN for each absent step, so that a seasonal pair is a whole season apart. */
function valuesByStep(rows, frequency) {
  const stepMs = { '30min': 1800e3, hourly: 3600e3, daily: 86400e3 }[frequency];
  if (!stepMs) return rows.map((row) => row.y);
  const values = new Array((rows.at(-1).time - rows[0].time) / stepMs + 1).fill(Number.NaN);
  for (const { time, y } of rows) values[(time - rows[0].time) / stepMs] = y;
  return values;
}

/** MASE's denominator; NaN where it is 0, which leaves the series out of the scaled scores. */
export function scaleOf(train, { season, frequency }) {
  const values = valuesByStep(train, frequency);
  return mean(values.slice(season).map((value, step) => Math.abs(value - values[step]))) || Number.NaN;
}

/** `points` are `{ y, forecast, lower95, upper95, lower80, upper80 }`. */
export function scoreSeries(points, scale) {
  const known = points.filter(({ y }) => !Number.isNaN(y));
  const average = (score) => mean(known.map(score));
  const outside = ({ y, lower95, upper95 }) => Math.max(lower95 - y, y - upper95, 0);
  return {
    mase: average(({ y, forecast }) => Math.abs(y - forecast)) / scale,
    smape: average(({ y, forecast }) => (200 * Math.abs(y - forecast)) / (Math.abs(y) + Math.abs(forecast)) || 0),
    msis: average((point) => point.upper95 - point.lower95 + MSIS_PENALTY * outside(point)) / scale,
    coverage95: average((point) => Number(outside(point) === 0)),
    coverage80: average(({ y, lower80, upper80 }) => Number(lower80 <= y && y <= upper80)),
    actual: average(({ y }) => y) * known.length,
    forecast: average(({ forecast }) => forecast) * known.length,
  };
}

/** Each score's mean over series, and `total`: total forecast / total actual. */
export function scoreSet(seriesScores) {
  const means = Object.keys(seriesScores[0]).map((key) => [key, mean(seriesScores.map((score) => score[key]))]);
  const { actual, forecast, ...scores } = Object.fromEntries(means);
  return { ...scores, total: forecast / actual };
}
