import type Plot from 'uplot';
import type { ChartSeries, Part } from '../chart-data.js';
import { element, formatTime, formatValue } from './page-data.js';
import { createPlot, line } from './plot.js';

/** The least height of a plot's scale, as a share of the widest part's, so that a trifle looks like one. */
const LEAST_SPAN = 0.25;
const SPAN_MARGIN = 1.2;

let partPlots: Plot[] = [];

function describePart({ values, labels }: Part, ts: readonly number[], step: number | null | undefined): string {
  if (typeof step === 'number')
    return [formatValue(values[step]), formatTime(ts[step]), labels?.[step]].filter(Boolean).join(' · ');
  const sorted = values.toSorted((a, b) => a - b);
  const ends = [sorted[0], sorted[sorted.length - 1]].map((value) => formatValue(Number(value.toPrecision(3))));
  const names = new Set(labels?.filter(Boolean).flatMap((label) => label.split(', ')));
  return [[...new Set(ends)].join(' to '), [...names].join(', ')].filter(Boolean).join(' · ');
}

function spanOf({ values }: Part): number {
  return values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
}

function addFigure({ name }: Part): { readout: HTMLElement; area: HTMLElement } {
  const [figure, caption, readout, area] = ['figure', 'figcaption', 'output', 'div'].map((tag) =>
    document.createElement(tag),
  );
  area.className = 'plot';
  caption.append(name, readout);
  figure.append(caption, area);
  element('part-plots').append(figure);
  return { readout, area };
}

export function showParts({ parts: explained }: ChartSeries): void {
  const { ts = [], parts = [] } = explained ?? {};
  for (const plot of partPlots) plot.destroy();
  element('part-plots').replaceChildren();
  element('parts').hidden = parts.length === 0;
  const leastSpan = LEAST_SPAN * Math.max(0, ...parts.map(spanOf)) || 1;
  const range = (_: Plot, min: number, max: number): Plot.Range.MinMax => {
    const half = (SPAN_MARGIN * Math.max(max - min, leastSpan)) / 2;
    return [(min + max) / 2 - half, (min + max) / 2 + half];
  };
  // The grid gives each figure its width only once all are in it.
  partPlots = parts.map(addFigure).map(({ readout, area }, index) => {
    const showPart = (step?: number | null): void => {
      readout.textContent = describePart(parts[index], ts, step);
    };
    const plot = createPlot(area, {
      series: [{}, line('forecast', 1.75)],
      scales: { y: { range } },
      cursor: { y: false, sync: { key: 'parts' } },
      hooks: { setCursor: [({ cursor }) => showPart(cursor.idx)] },
    });
    plot.setData([ts, parts[index].values]);
    showPart();
    return plot;
  });
}
