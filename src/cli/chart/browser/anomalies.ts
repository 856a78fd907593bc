import type Plot from 'uplot';
import type { ChartSeries } from '../chart-data.js';
import { element, formatTime, formatValue, wholeFormat } from './page-data.js';
import { color } from './plot.js';

const MOST_LISTED = 50;
const SHADE_MARGIN = 5;

/** A shift lasts, so only its start is marked. */
export function shadeAnomalies(plot: Plot, { anomalies = [] }: ChartSeries): void {
  const { ctx, bbox } = plot;
  const margin = SHADE_MARGIN * devicePixelRatio;
  ctx.save();
  ctx.fillStyle = color('anomaly')();
  for (const { kind, from, to } of anomalies) {
    const left = Math.max(bbox.left, plot.valToPos(from, 'x', true) - margin);
    const right = Math.min(bbox.left + bbox.width, plot.valToPos(kind === 'shift' ? from : to, 'x', true) + margin);
    if (left < right) ctx.fillRect(left, bbox.top, right - left, bbox.height);
  }
  ctx.restore();
}

function describeAnomalies(count: number): string {
  if (count === 0) return 'Training found none in the history.';
  const listed = count > MOST_LISTED ? `, of which these are the latest ${MOST_LISTED}` : '';
  return `Training found ${wholeFormat.format(count)} in the history${listed}. Recent ones are shaded in the first plot.`;
}

export function showAnomalies({ anomalies }: ChartSeries): void {
  element('anomalies').hidden = !anomalies;
  if (!anomalies) return;
  element('anomaly-count').textContent = describeAnomalies(anomalies.length);
  element('anomaly-table').hidden = anomalies.length === 0;
  const body = element<HTMLTableSectionElement>('anomaly-rows');
  body.replaceChildren();
  for (const { kind, from, to, size } of anomalies.toSorted((a, b) => b.from - a.from).slice(0, MOST_LISTED)) {
    const row = body.insertRow();
    const signed = `${Number(size) > 0 ? '+' : ''}${formatValue(size)}`;
    for (const text of [kind, formatTime(from), to > from ? formatTime(to) : '', signed]) {
      row.insertCell().textContent = text;
    }
  }
}
