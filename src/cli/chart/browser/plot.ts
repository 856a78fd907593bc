/** One plot over time, in the page's style. */
import type Plot from 'uplot';
import { data, tickFormat } from './page-data.js';

declare const uPlot: typeof Plot;

const DAY_SECONDS = 86_400;
const MIN_TICK_SPACE = 80;
const FONT = '12px system-ui, sans-serif';

/** Read at each drawing, to follow the light or dark theme. */
export function color(name: string): () => string {
  return () => getComputedStyle(document.body).getPropertyValue(`--${name}`);
}

/** A value between two gaps has no line to show it, so it gets a dot. */
function isolatedPoints(plot: Plot, seriesIndex: number): number[] | null {
  const values = plot.data[seriesIndex];
  const known = (index: number): boolean => typeof values[index] === 'number';
  const isolated = [...values.keys()].filter((index) => known(index) && !known(index - 1) && !known(index + 1));
  return isolated.length > 0 ? isolated : null;
}

export function line(name: string, width: number): Plot.Series {
  return { stroke: color(name), width, points: { show: false, filter: isolatedPoints, size: 6, fill: color(name) } };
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
    space: 40,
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

/** The last two of a plot's series are the bounds of a band. */
export function withBand(lines: Plot.Series[], fill: string): Pick<Plot.Options, 'series' | 'bands'> {
  const bound = { ...line(fill, 1), width: 0.5 };
  const lower = lines.length + 1;
  return { series: [{}, ...lines, bound, bound], bands: [{ series: [lower + 1, lower], fill: color(fill) }] };
}

/** It fills `container`, and follows its size and the theme until it is destroyed. */
export function createPlot(
  container: HTMLElement,
  options: Pick<Plot.Options, 'series'> & Partial<Plot.Options>,
): Plot {
  const size = (): { width: number; height: number } => ({
    width: container.clientWidth,
    height: container.clientHeight,
  });
  const resizing = new ResizeObserver(() => container.clientWidth > 0 && plot.setSize(size()));
  const theme = matchMedia('(prefers-color-scheme: dark)');
  const redraw = (): void => plot.redraw();
  const stopFollowing = (): void => {
    resizing.disconnect();
    theme.removeEventListener('change', redraw);
  };
  const plot = new uPlot(
    {
      ...size(),
      padding: [8, 28, 0, 0],
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), data.timeZone),
      legend: { show: false },
      cursor: { y: false },
      axes: axes(),
      ...options,
      hooks: { ...options.hooks, destroy: [stopFollowing] },
    },
    options.series.map(() => []) as unknown as Plot.AlignedData,
    container,
  );
  resizing.observe(container);
  theme.addEventListener('change', redraw);
  return plot;
}
