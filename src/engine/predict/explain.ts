import { trainedBefore } from '../model/findings.js';
import type { Part } from '../model/forecaster.js';
import { boundedBand, type Prospect } from './outlook.js';

export interface Explanation {
  readonly times: Float64Array;
  readonly names: string[];
  readonly types: string[];
  readonly contributions: Float64Array;
}

/** The forecaster's parts, and what a bound or a floor then added, so that they add up to FORECAST's value. */
function partsOf({ spec, model, outlook }: Prospect): Part[] {
  const parts = outlook.parts(spec.features.map(({ name }) => name));
  if (parts === null) throw trainedBefore('parts of its forecast');
  const { forecast } = boundedBand(spec, model, outlook, 0);
  const moved = forecast.map((value, step) => value - outlook.forecast[step]);
  return [...parts, { name: 'bounds', type: 'other', values: moved }];
}

/** A row for each step and part that is not 0. `checkRows` sees their number before they are made. */
export function explainSeries(prospect: Prospect, checkRows: (count: number) => void): Explanation {
  const parts = partsOf(prospect);
  const shownAt = (step: number): Part[] => {
    const shown = parts.filter(({ values }) => values[step] !== 0);
    // A step must not go missing just because it is 0.
    return shown.length > 0 ? shown : [parts[0]];
  };
  const count = prospect.wanted.reduce((rows, step) => rows + shownAt(step).length, 0);
  checkRows(count);
  const rows: Explanation = {
    times: new Float64Array(count),
    names: [],
    types: [],
    contributions: new Float64Array(count),
  };
  for (const step of prospect.wanted) {
    for (const { name, type, values } of shownAt(step)) {
      rows.times[rows.names.length] = prospect.times[step];
      rows.contributions[rows.names.length] = values[step];
      rows.names.push(name);
      rows.types.push(type);
    }
  }
  return rows;
}
