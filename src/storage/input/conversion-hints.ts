/** The SQL to suggest for a value that we cannot read. Followed as written, a hint must not corrupt the data. */
import { quoteIdentifier } from '../../common/sql-text.js';

const NUMBER_FORMS: readonly (readonly [RegExp, (name: string) => string])[] = [
  [/^$/, (name) => `Write NULLIF(trim(${name}), '')::float8.`],
  [
    /^[+-]?[1-9]\d{0,2},\d{3}$/,
    (name) =>
      `If the comma groups thousands, write replace(${name}, ',', '')::float8; if it is the decimal mark, replace(${name}, ',', '.')::float8.`,
  ],
  [/^[+-]?\d{1,3}(,\d{3})+\.\d+$|^[+-]?\d{1,3}(,\d{3}){2,}$/, (name) => `Write replace(${name}, ',', '')::float8.`],
  [/^[+-]?[\d.]+,\d+$/, (name) => `For a decimal comma, write translate(${name}, ',.', '.')::float8.`],
  [/^[+-]?[$€£¥] ?[+-]?[\d.]+$|^[+-]?[\d.]+ ?[$€£¥%]$/, (name) => `Write translate(${name}, '$€£¥% ', '')::float8.`],
  [/^[０-９．＋－]+$/, (name) => `Write normalize(${name}, NFKC)::float8.`],
  [/^#|^\D+$/, (name) => `If it stands for no value, make it NULL, as in NULLIF(${name}, 'N/A')::float8.`],
];

export function numberHint(column: string, text: string): string {
  const hint = NUMBER_FORMS.find(([form]) => form.test(text.trim()))?.[1];
  return hint?.(quoteIdentifier(column)) ?? 'Clean the text in the input query, and cast it to float8.';
}

/** The `to_date` patterns that the text fits: two where the day and the month could be either way round. */
function datePatterns(text: string): string[] {
  if (/^\d{4}$/.test(text)) return ['YYYY'];
  if (/^\d\d?-[a-z]{3}-\d\d\b/i.test(text)) return ['DD-Mon-YY'];
  if (/^\d{8}$/.test(text)) return ['YYYYMMDD'];
  if (/^\d{4}[-/.]?\d\d$/.test(text)) return [`YYYY${text.slice(4, -2)}MM`];
  const [, first, mark, second, last] = /^(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})\b/.exec(text) ?? [];
  if (first === undefined) return [];
  if (first.length === 4) return [['YYYY', 'MM', 'DD'].join(mark)];
  const year = last.length === 4 ? 'YYYY' : 'YY';
  const dayFirst = Number(second) <= 12 ? [['DD', 'MM', year].join(mark)] : [];
  return Number(first) <= 12 ? [...dayFirst, ['MM', 'DD', year].join(mark)] : dayFirst;
}

export function timeHint(column: string, given: string): string {
  const name = quoteIdentifier(column);
  const text = given.trim();
  if (text === '') return `Write NULLIF(trim(${name}), '')::timestamp.`;
  if (/^\d{4}-\d\d-\d\d[T ][\d:.]+ (?![AP]M$)[a-z][\w/]+$/i.test(text)) return `Write ${name}::timestamptz.`;
  if (!/\d/.test(text)) return 'If that row is a heading or a total, leave it out with a WHERE clause.';
  if (/^\d{5}$/.test(text)) return `For a spreadsheet's day number, write make_date(1899, 12, 30) + ${name}::int.`;
  const seconds = /\d:\d\d:\d\d/.test(text) ? ':SS' : '';
  const clock = /[AP]M$/i.test(text) ? `HH12:MI${seconds} AM` : `HH24:MI${seconds}`;
  const casts = datePatterns(text).map((pattern) =>
    text.includes(':') ? `to_timestamp(${name}, '${pattern} ${clock}')::timestamp` : `to_date(${name}, '${pattern}')`,
  );
  if (casts.length === 0)
    return `Convert it with a pattern that matches your data, as in to_date(${name}, 'Mon DD, YYYY').`;
  return `Write ${casts.join(' or ')}${casts.length > 1 ? ', whichever your data means' : ''}.`;
}

export function numericTimeHint(column: string): string {
  const name = quoteIdentifier(column);
  return (
    `Write make_date(${name}::int, 1, 1) for a year, to_date(${name}::text, 'YYYYMMDD') for one like 20240131, ` +
    `to_timestamp(${name}) for seconds since 1970, or to_timestamp(${name} / 1000.0) for milliseconds.`
  );
}
