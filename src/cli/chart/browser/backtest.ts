import type Plot from 'uplot';
import type { Backtest, ChartSeries, Values } from '../chart-data.js';
import { element, formatTime, formatValue, wholeFormat } from './page-data.js';
import { createPlot, line, withBand } from './plot.js';

const NOT_TESTED = 'None: the series is too short, or the model was trained without evaluation.';

let backtestPlot: Plot | undefined;

function verdictOn({ ts, actual, forecast, baseline, lower_bound: lower, upper_bound: upper }: Backtest): string {
  const scored = [...ts.keys()].filter((step) => actual[step] !== null && forecast[step] !== null);
  if (scored.length === 0) return NOT_TESTED;
  const mean = (of: (step: number) => number): number =>
    scored.reduce((sum, step) => sum + of(step), 0) / scored.length;
  const errorOf = (guesses: Values): string =>
    formatValue(Number(mean((step) => Math.abs(Number(actual[step]) - Number(guesses[step]))).toPrecision(3)));
  const isInside = (step: number): boolean =>
    Number(actual[step]) >= Number(lower[step]) && Number(actual[step]) <= Number(upper[step]);
  const rival = scored.every((step) => baseline[step] !== null) ? `, and the baseline by ${errorOf(baseline)}` : '';
  return (
    `On ${wholeFormat.format(scored.length)} steps that it had not seen, the model was off by ${errorOf(forecast)} on average${rival}. ` +
    `${Math.round(100 * mean((step) => Number(isInside(step))))}% of the actual values fell inside the interval.`
  );
}

function showBacktestReadout({ cursor: { idx }, data: [ts, ...columns] }: Plot): void {
  const step = idx ?? -1;
  for (const [index, name] of ['baseline', 'actual', 'forecast'].entries()) {
    element(`backtest-${name}`).textContent = formatValue(columns[index][step] ?? null);
  }
  element('backtest-time').textContent = ts[step] === undefined ? '' : formatTime(ts[step]);
}

export function showBacktest({ backtest }: ChartSeries): void {
  element('backtest').hidden = !backtest;
  if (!backtest) return;
  const { ts, baseline, actual, forecast, lower_bound: lower, upper_bound: upper } = backtest;
  element('verdict').textContent = verdictOn(backtest);
  element('tested').hidden = ts.length === 0;
  if (ts.length === 0) return;
  backtestPlot ??= createPlot(element('backtest-plot'), {
    ...withBand([{ ...line('baseline', 1.25), dash: [5, 4] }, line('actual', 1.5), line('forecast', 2)], 'band'),
    hooks: { setCursor: [showBacktestReadout] },
  });
  backtestPlot.setData([ts, baseline, actual, forecast, lower, upper]);
}
