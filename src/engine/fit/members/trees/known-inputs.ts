import type { Table } from '../../../boosting/table.js';
import { fillMemory, KnownInputs } from '../../../model/trees/known-inputs.js';
import { calendarFieldsFor } from './calendar.js';
import { encodeCategories } from './categories.js';
import type { Window } from './window.js';

/** With more numeric features than this, their recent means would only add ways to fit noise. */
const MOST_REMEMBERED = 16;

/** Whether a number takes two values at most. */
function isFlag(values: Float64Array): boolean {
  const seen = new Set<number>();
  for (let row = 0; row < values.length && seen.size <= 2; row++) {
    if (!Number.isNaN(values[row])) seen.add(values[row]);
  }
  return seen.size <= 2;
}

/** Chooses the columns, and fills them for the whole window. Categories are encoded by their `target`. */
export function chooseInputs(window: Window, target: Float64Array): { inputs: KnownInputs; table: Table } {
  const { features, timeline, end } = window;
  const encoded = features.map(({ kind, values }) => (kind === 'numeric' ? null : encodeCategories(values, target)));
  // A flag acts on its own steps alone, so it gets no memory.
  const memories = features.flatMap(({ kind, values }, feature) =>
    kind === 'numeric' && !isFlag(values.subarray(0, end)) ? [{ feature, start: Number.NaN }] : [],
  );
  const inputs = new KnownInputs(
    encoded.map((fitted) => fitted?.encoding ?? null),
    memories.length <= MOST_REMEMBERED ? memories : [],
    calendarFieldsFor(timeline, end),
  );
  const table = inputs.tableOf(
    features.map(({ values }) => values),
    timeline,
    window.localSeconds,
  );
  encoded.forEach((fitted, index) => {
    if (fitted?.trainingValues) table.column(index).set(fitted.trainingValues);
  });
  return { inputs, table };
}

/** The same columns, for the steps from `origin` on, given those of the window. */
export function continuedFrom(inputs: KnownInputs, origin: number, window: Window, table: Table): KnownInputs {
  const column = new Float32Array(2);
  const memories = inputs.memories.map(({ feature }, index) => {
    const before = table.column(inputs.encodings.length + index)[origin - 1];
    fillMemory(column, window.features[feature].values.subarray(origin - 1, origin), before, window.timeline);
    return { feature, start: column[1] };
  });
  return new KnownInputs(inputs.encodings, memories, inputs.calendarFields);
}
