/** Catches the two ways in which a categorical feature is silently useless. */
import { quoteIdentifier } from '../common/sql-text.js';
import type { ModelSpec } from '../engine/types.js';
import type { CategoryList } from '../storage/input/categories.js';
import { parseNumber, shown } from '../storage/input/text-values.js';
import type { ModelHeader } from '../storage/models/format.js';
import type { Client } from './client.js';

/** Fewer numbers than this may well be labels, such as months or grades. */
const FEWEST_MEASUREMENTS = 25;

export function warnOfNumbersAsText(spec: ModelSpec, lists: readonly CategoryList[], client: Client): void {
  spec.features.forEach(({ name }, index) => {
    const texts = [...lists[index].textByCode.values()].filter((text) => text.trim() !== '');
    const looksMeasured = texts.length >= FEWEST_MEASUREMENTS || texts.some((text) => text.includes('.'));
    if (!looksMeasured || texts.some((text) => parseNumber(text) === null)) return;
    const hint = `If they are amounts, write ${quoteIdentifier(name)}::float8.`;
    client.notify('NOTICE', `text column "${name}" holds numbers, and each is taken as a category`, hint);
  });
}

export function warnOfUnknownCategories(header: ModelHeader, lists: readonly CategoryList[], client: Client): void {
  header.spec.features.forEach(({ name }, index) => {
    const codes = header.categories[index]?.codes;
    if (!codes) return;
    const known = new Set(codes);
    const [unknown, ...others] = [...lists[index].textByCode]
      .flatMap(([code, text]) => (known.has(code) ? [] : [text]))
      .sort();
    if (unknown === undefined) return;
    const values = others.length > 0 ? `${shown(unknown)} and other values` : shown(unknown);
    const message = `column "${name}" holds ${values} that training never saw, taken as unknown`;
    client.notify('NOTICE', message, 'Categories match exactly, in case and spacing too.');
  });
}
