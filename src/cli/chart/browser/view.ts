// Runs in the browser, inlined in the page after uPlot, so it can import nothing but types.
import type Plot from 'uplot';
import type { ChartData, ChartSeries } from '../chart-data.js';

declare const uPlot: typeof Plot;

type Range = 'recent' | 'all';

/** "Recent" shows this many times as much history as forecast, so that a short forecast is not a sliver. */
const HISTORY_PER_FORECAST = 4;
const MIN_RECENT_STEPS = 40;
const DAY_SECONDS = 86_400;
const MIN_TICK_SPACE = 80;
const FONT = '12px system-ui, sans-serif';
/** Positions among the plot's series, after time, actual and forecast. */
const [LOWER, UPPER] = [3, 4];

function element<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

const data: ChartData = JSON.parse(element('data').textContent ?? '');
const picker = element<HTMLSelectElement>('series');
const container = element('plot');
let current = data.series[0];
let range: Range = 'recent';

const timeFormat = new Intl.DateTimeFormat(undefined, {
  timeZone: data.timeZone,
  dateStyle: 'medium',
  timeStyle: data.timeKind === 'date' ? undefined : 'medium',
});
const valueFormat = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 5 });
const wholeFormat = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const tickFormat = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 12 });

function formatValue(value: number | null): string {
  if (value === null) return '';
  return (Math.abs(value) < 10_000 ? valueFormat : wholeFormat).format(value);
}

function formatTime(seconds: number): string {
  return timeFormat.format(seconds * 1000);
}

/** Read at each drawing, to follow the light or dark theme. */
function color(name: string): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(`--${name}`);
}

function firstForecast({ forecast }: ChartSeries): number {
  return forecast.findIndex((value) => value !== null);
}

function summarize(series: ChartSeries): string {
  const count = (values: (number | null)[]): string =>
    wholeFormat.format(values.filter((value) => value !== null).length);
  const start = firstForecast(series);
  const parts = [`${count(series.actual)} observed`];
  if (start >= 0) parts.push(`${count(series.forecast)} forecast from ${formatTime(series.ts[start])}`);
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

/** A value between two gaps has no line to show it, so it gets a dot. */
function isolatedPoints(plot: Plot, seriesIndex: number): number[] | null {
  const values = plot.data[seriesIndex];
  const known = (index: number): boolean => typeof values[index] === 'number';
  const isolated = [...values.keys()].filter((index) => known(index) && !known(index - 1) && !known(index + 1));
  return isolated.length > 0 ? isolated : null;
}

function line(name: string, width: number): Plot.Series {
  return { stroke: color(name), width, points: { show: false, filter: isolatedPoints, size: 6, fill: color(name) } };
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

function axes(): Plot.Axis[] {
  const common = {
    stroke: color('muted'),
    font: FONT,
    ticks: { show: false },
    grid: { stroke: color('rule'), width: 1 },
  };
  const time: Plot.Axis = { ...common, space: timeTickSpace, grid: { show: false }, values: timeTicks };
  const value: Plot.Axis = {
    ...common,
    space: 48,
    values: (_, ticks) => ticks.map((tick) => tickFormat.format(tick)),
    size: (_, labels) => 20 + 7 * Math.max(3, ...(labels ?? []).map((label) => label.length)),
  };
  return [time, value];
}

/** The least room between ticks, in pixels. Dates get no ticks inside a day. */
function timeTickSpace(_: Plot, _axis: number, min: number, max: number, width: number): number {
  const dayWidth = (width * DAY_SECONDS) / (max - min);
  return Math.max(MIN_TICK_SPACE, data.timeKind === 'date' ? Math.floor(dayWidth) : 0);
}

/** uPlot's own labels put the month before the day in digits, which much of the world misreads. */
function timeTicks(_: Plot, ticks: number[], _axis: number, _space: number, step: number): string[] {
  const label = (options: Intl.DateTimeFormatOptions, tick: number): string =>
    new Date(tick * 1000).toLocaleString(undefined, { ...options, timeZone: data.timeZone });
  const [fine, coarse] = tickUnits(step);
  return ticks.map((tick, index) => {
    const isNew = coarse && (index === 0 || label(coarse, tick) !== label(coarse, ticks[index - 1]));
    return isNew ? `${label(fine, tick)}\n${label(coarse, tick)}` : label(fine, tick);
  });
}

function tickUnits(step: number): [Intl.DateTimeFormatOptions, Intl.DateTimeFormatOptions?] {
  if (step >= 365 * DAY_SECONDS) return [{ year: 'numeric' }];
  if (step >= 28 * DAY_SECONDS) return [{ month: 'short' }, { year: 'numeric' }];
  if (step >= DAY_SECONDS) return [{ month: 'short', day: 'numeric' }, { year: 'numeric' }];
  return [{ timeStyle: step >= 60 ? 'short' : 'medium' }, { dateStyle: 'medium' }];
}

function size(): { width: number; height: number } {
  return { width: container.clientWidth, height: container.clientHeight };
}

const bound: Plot.Series = { ...line('band', 1), width: 0.5 };
const plot = new uPlot(
  {
    ...size(),
    padding: [8, 28, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), data.timeZone),
    legend: { show: false },
    cursor: { y: false },
    axes: axes(),
    series: [{}, line('actual', 1.5), line('forecast', 2.25), bound, bound],
    bands: [{ series: [UPPER, LOWER], fill: color('band') }],
    hooks: { setCursor: [showReadout], draw: [drawDivider] },
  },
  [[], [], [], [], []],
  container,
);

function recentStart(series: ChartSeries): number {
  const start = firstForecast(series);
  return Math.max(0, start - Math.max(MIN_RECENT_STEPS, HISTORY_PER_FORECAST * (series.ts.length - start)));
}

function show(): void {
  current = data.series[picker.selectedIndex];
  const { ts } = current;
  const first = range === 'recent' ? recentStart(current) : 0;
  plot.batch(() => {
    plot.setData([ts, current.actual, current.forecast, current.lower_bound, current.upper_bound]);
    if (first > 0) plot.setScale('x', { min: ts[first], max: ts[ts.length - 1] });
  });
  element('summary').textContent = summarize(current);
  for (const name of ['recent', 'all']) {
    element(name).ariaPressed = String(name === range);
    element(name).hidden = recentStart(current) === 0;
  }
  showReadout(plot);
}

function showRange(chosen: Range): void {
  range = chosen;
  show();
}

for (const { name } of data.series) picker.add(new Option(name));
element('picker').hidden = !data.hasSeriesColumn;
picker.addEventListener('change', show);
element('recent').addEventListener('click', () => showRange('recent'));
element('all').addEventListener('click', () => showRange('all'));
container.addEventListener('dblclick', () => showRange('all'));
new ResizeObserver(() => plot.setSize(size())).observe(container);
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => plot.redraw());
show();
