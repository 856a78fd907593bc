/** From a model's answers to what the page draws. */
import type { Anomaly, Backtest, ChartData, Part, Parts, Values } from './chart-data.js';
import type { ModelAnswers } from './model-queries.js';
import { parseTime, type TextResult, toChartData } from './rows.js';

type Row = TextResult['rows'][number];

/** More than a screen shows, and half the bytes of a float's. */
const DIGITS = 8;
const PART_ORDER = ['trend', 'season', 'holiday', 'feature', 'other'];
const MOST_FEATURES = 8;

function numberOf(text: string | null): number | null {
  const value = Number(text ?? Number.NaN);
  return Number.isFinite(value) ? Number(value.toPrecision(DIGITS)) : null;
}

function groupBy(rows: readonly Row[], keyOf: (row: Row) => string | null): Map<string | null, Row[]> {
  const groups = new Map<string | null, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row)) ?? [];
    groups.set(keyOf(row), group);
    group.push(row);
  }
  return groups;
}

/** Where folds overlap, the later one stands. */
function oncePerTime(rows: readonly Row[]): Row[] {
  const latest = new Map(rows.map((row) => [parseTime(row[1]), row]));
  return [...latest].sort(([a], [b]) => a - b).map(([, row]) => row);
}

function backtestOf(rows: readonly Row[]): Backtest {
  const column = (index: number): Values => rows.map((row) => numberOf(row[index]));
  return {
    ts: rows.map(([, ts]) => parseTime(ts)),
    actual: column(2),
    forecast: column(3),
    lower_bound: column(4),
    upper_bound: column(5),
    baseline: column(6),
  };
}

function sizeOf(rows: readonly Row[]): number {
  return rows.reduce((sum, row) => sum + Math.abs(Number(row[4])), 0);
}

/** Each holiday touches few steps, so they share one part. So do the least of many features. */
function partsOf(rows: readonly Row[]): Parts {
  const times = oncePerTime(rows).map(([, ts]) => ts);
  const steps = new Map(times.map((ts, step) => [ts, step]));
  const features = [
    ...groupBy(
      rows.filter(([, , , type]) => type === 'feature'),
      ([, , name]) => name,
    ),
  ];
  const least = features.sort(([, a], [, b]) => sizeOf(b) - sizeOf(a)).slice(MOST_FEATURES);
  const lesser = new Set(least.map(([name]) => name));
  const nameOf = ([, , name, type]: Row): string => {
    if (type === 'holiday') return 'holidays';
    return type === 'feature' && lesser.has(name) ? 'other features' : (name as string);
  };
  const partOf = (group: readonly Row[]): Part => {
    const sums = times.map(() => 0);
    const labels = times.map(() => '');
    for (const [, ts, name, , contribution] of group) {
      const step = steps.get(ts) as number;
      sums[step] += Number(contribution);
      if (Number(contribution) !== 0) labels[step] += labels[step] ? `, ${name}` : name;
    }
    const values = sums.map((sum) => Number(sum.toPrecision(DIGITS)));
    return { name: nameOf(group[0]), values, labels: group[0][3] === 'holiday' ? labels : undefined };
  };
  const rank = ([[, , , type]]: readonly Row[]): number => PART_ORDER.indexOf(type as string);
  const groups = [...groupBy(rows, (row) => `${row[3]} ${nameOf(row)}`).values()].sort((a, b) => rank(a) - rank(b));
  return { ts: times.map(parseTime), parts: groups.map(partOf) };
}

function anomalyOf([, kind, from, to, size]: Row): Anomaly {
  return { kind: kind as string, from: parseTime(from), to: parseTime(to ?? from), size: numberOf(size) };
}

/** A model keeps no history but its backtest's, so those are the actual values that lead up to the forecast. */
export function modelChart(answers: ModelAnswers, timeZone: string): ChartData {
  const [backtests, parts, anomalies] = [answers.backtest, answers.parts, answers.anomalies].map(
    (result) => result && groupBy(result.rows, ([series]) => series),
  );
  const tested = new Map([...(backtests ?? [])].map(([series, rows]) => [series, oncePerTime(rows)]));
  const history = [...tested.values()].flat().map(([series, ts, actual]) => [series, ts, null, null, null, actual]);
  const fields = [...answers.forecast.fields, { name: 'actual', dataTypeID: 0 }];
  const { data } = toChartData({ fields, rows: [...answers.forecast.rows, ...history] }, timeZone);
  const series = data.series.map((one) => ({
    ...one,
    backtest: backtests ? backtestOf(tested.get(one.name) ?? []) : undefined,
    parts: parts ? partsOf(parts.get(one.name) ?? []) : undefined,
    anomalies: anomalies ? (anomalies.get(one.name) ?? []).map(anomalyOf) : undefined,
  }));
  return { ...data, hasSeriesColumn: answers.hasSeriesColumn, series, notes: answers.notes };
}
