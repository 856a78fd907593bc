/** The page's data and elements, and how its values are written. */
import type { ChartData } from '../chart-data.js';

export function element<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export const data: ChartData = JSON.parse(element('data').textContent ?? '');

const timeFormat = new Intl.DateTimeFormat(undefined, {
  timeZone: data.timeZone,
  dateStyle: 'medium',
  timeStyle: data.timeKind === 'date' ? undefined : 'medium',
});
const valueFormat = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 5 });
export const wholeFormat = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
export const tickFormat = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 12 });

export function formatValue(value: number | null): string {
  if (value === null) return '';
  return (Math.abs(value) < 10_000 ? valueFormat : wholeFormat).format(value);
}

export function formatTime(seconds: number): string {
  return timeFormat.format(seconds * 1000);
}
