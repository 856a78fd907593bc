// Runs in the browser. `page.ts` joins this folder's modules into one script, so their top-level names must differ.
import type Plot from 'uplot';
import type { ChartSeries } from '../chart-data.js';
import { shadeAnomalies, showAnomalies } from './anomalies.js';
import { showBacktest } from './backtest.js';
import { data, element, formatTime, formatValue, wholeFormat } from './page-data.js';
import { showParts } from './parts.js';
import { color, createPlot, line, withBand } from './plot.js';

type Range = 'recent' | 'all';

/** "Recent" shows this many times as much history as forecast, so that a short forecast is not a sliver. */
const HISTORY_PER_FORECAST = 4;
const MIN_RECENT_STEPS = 40;
const MOST_SERIES_UNFILTERED = 20;

const picker = element<HTMLSelectElement>('series');
const filter = element<HTMLInputElement>('filter');
const container = element('plot');
let current = data.series[0];
let listed = data.series;
let range: Range = 'recent';

function firstForecast({ forecast }: ChartSeries): number {
  return forecast.findIndex((value) => value !== null);
}

function summarize(series: ChartSeries): string {
  const count = (values: (number | null)[]): string =>
    wholeFormat.format(values.filter((value) => value !== null).length);
  const start = firstForecast(series);
  const parts = data.notes ? [] : [`${count(series.actual)} observed`];
  const unit = data.notes ? ' steps' : '';
  if (start >= 0) parts.push(`${count(series.forecast)}${unit} forecast from ${formatTime(series.ts[start])}`);
  if (data.timeKind === 'timestamptz') parts.push(`times in ${data.timeZone}`);
  return parts.join(' · ');
}

function showReadout({ cursor: { idx } }: Plot): void {
  const at = (values: (number | null)[]): string => formatValue(values[idx ?? -1] ?? null);
  const time = current.ts[idx ?? -1];
  element('actual').textContent = at(current.actual);
  element('forecast').textContent = at(current.forecast);
  element('interval').textContent = [at(current.lower_bound), at(current.upper_bound)].filter(Boolean).join(' to ');
  element('time').textContent = time === undefined ? 'Drag to zoom, double-click to see all' : formatTime(time);
}

/** Marks where the forecast starts. */
function drawDivider(plot: Plot): void {
  const start = firstForecast(current);
  if (start < 1) return;
  const { ctx, bbox } = plot;
  const x = plot.valToPos((current.ts[start - 1] + current.ts[start]) / 2, 'x', true);
  if (x < bbox.left || x > bbox.left + bbox.width) return;
  ctx.save();
  ctx.strokeStyle = color('muted')();
  ctx.lineWidth = devicePixelRatio;
  ctx.setLineDash([3 * devicePixelRatio, 4 * devicePixelRatio]);
  ctx.beginPath();
  ctx.moveTo(x, bbox.top);
  ctx.lineTo(x, bbox.top + bbox.height);
  ctx.stroke();
  ctx.restore();
}

const mainPlot = createPlot(container, {
  ...withBand([line('actual', 1.5), line('forecast', 2.25)], 'band'),
  hooks: { setCursor: [showReadout], draw: [drawDivider, (plot) => shadeAnomalies(plot, current)] },
});

function recentStart(series: ChartSeries): number {
  const start = firstForecast(series);
  return Math.max(0, start - Math.max(MIN_RECENT_STEPS, HISTORY_PER_FORECAST * (series.ts.length - start)));
}

function show(): void {
  const { ts } = current;
  const first = range === 'recent' ? recentStart(current) : 0;
  mainPlot.batch(() => {
    mainPlot.setData([ts, current.actual, current.forecast, current.lower_bound, current.upper_bound]);
    if (first > 0) mainPlot.setScale('x', { min: ts[first], max: ts[ts.length - 1] });
  });
  element('summary').textContent = summarize(current);
  for (const name of ['recent', 'all']) {
    element(name).ariaPressed = String(name === range);
    element(name).hidden = recentStart(current) === 0;
  }
  showReadout(mainPlot);
}

function showRange(chosen: Range): void {
  range = chosen;
  show();
}

function showSeries(): void {
  current = listed[picker.selectedIndex] ?? current;
  show();
  showBacktest(current);
  showParts(current);
  showAnomalies(current);
}

function listSeries(): void {
  const wanted = filter.value.trim().toLowerCase();
  listed = data.series.filter(({ name }) => name.toLowerCase().includes(wanted));
  filter.ariaInvalid = String(listed.length === 0);
  // With no match, the list goes on naming the series that is drawn.
  if (listed.length === 0) listed = [current];
  picker.replaceChildren(...listed.map(({ name }) => new Option(name)));
  showSeries();
}

filter.hidden = data.series.length <= MOST_SERIES_UNFILTERED;
filter.placeholder = `Find among ${wholeFormat.format(data.series.length)}`;
filter.addEventListener('input', listSeries);
element('notes').textContent = (data.notes ?? []).map((note) => note[0].toUpperCase() + note.slice(1)).join('\n');
element('picker').hidden = !data.hasSeriesColumn;
picker.addEventListener('change', showSeries);
element('recent').addEventListener('click', () => showRange('recent'));
element('all').addEventListener('click', () => showRange('all'));
container.addEventListener('dblclick', () => showRange('all'));
listSeries();
