export const DAY = 86_400e6;

export const SPEC = {
  method: 'fast',
  timestampKind: 'timestamp',
  timeZone: 'UTC',
  features: [],
  frequency: null,
  combineRows: false,
  targetAggregation: 'MEAN',
  learnAcrossSeries: 'never',
  alignSeries: false,
  panel: null,
  holidays: null,
  lowerBound: null,
  upperBound: null,
  evaluation: null,
};

/** Daily series of the given lengths, all different. */
export function rowsOf(lengths, firstDay = 0) {
  const offsets = [0];
  for (const length of lengths) offsets.push(offsets.at(-1) + length);
  const days = lengths.flatMap((length) => Array.from({ length }, (_, day) => firstDay + day));
  return {
    offsets: Uint32Array.from(offsets),
    times: Float64Array.from(days, (day) => day * DAY),
    target: Float64Array.from(days, (day, row) => 10 + (day % 7) + Math.sin(row * row)),
    features: [],
  };
}

export function trainingJob(lengths, settings = {}) {
  return { spec: SPEC, rows: rowsOf(lengths), lessons: [], maxGridSteps: 1e6, stopAtFailure: false, ...settings };
}
