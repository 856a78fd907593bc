/** What the series of one input have in common: where it ends, and the steps that its rows make when taken together. */
import { SqlError } from '../../common/errors.js';
import { MINUTE, stepLengthOf } from '../calendar/frequency.js';
import { Grid } from '../calendar/grid.js';
import { readLayout, writeLayout } from '../calendar/layout-bytes.js';
import { timeZoneOf } from '../calendar/time-zone.js';
import { ByteReader, ByteWriter } from '../numeric/bytes.js';
import type { ModelSpec } from '../types.js';
import { hasClosedSlots } from './closed-slots.js';
import { dropPartialSums, skipClosedSlots } from './drop-steps.js';
import type { OuterTimes } from './outer-times.js';
import { placeRows } from './own-steps.js';
import { spanOf } from './placement.js';
import { countEarlyStrays, countLateStrays, rejectAbsurdGap } from './trim.js';

type Panel = NonNullable<ModelSpec['panel']>;

export interface PanelSteps extends Omit<NonNullable<Panel['steps']>, 'layout'> {
  readonly grid: Grid;
}

/** Whether a step in which a series has no row, but the input has, stands for 0. */
export function padsWithZeros(spec: ModelSpec): boolean {
  return spec.alignSeries && spec.targetAggregation === 'SUM';
}

function stepsOf(spec: ModelSpec, times: Float64Array): Panel['steps'] {
  const rows = { times, target: new Float64Array(times.length), features: [], duplicateTime: null };
  const open = skipClosedSlots(spec, { rows, placement: placeRows({ ...spec, combineRows: true }, rows) });
  const { placement, partialFirstSteps, partialLastSteps } = dropPartialSums(spec, open);
  // Enough events at any times fill most seconds, which does not make seconds their step.
  if (spec.frequency === null && placement.grid.stepLength < MINUTE) return null;
  // Otherwise only opening hours are of use to a series.
  if (!padsWithZeros(spec) && spec.learnAcrossSeries === 'auto' && !hasClosedSlots(placement.grid)) return null;
  const writer = new ByteWriter();
  writeLayout(writer, placement.grid.startingAt(placement.steps[0]).layout);
  return {
    layout: Buffer.from(writer.finish()).toString('base64'),
    isNearest: placement.isNearest,
    length: spanOf(placement),
    hasPartialFirst: partialFirstSteps > 0,
    hasPartialLast: partialLastSteps > 0,
  };
}

/** `outer` has the times of all rows with a known target. One mistyped year must not stretch every series to it. */
export function findPanel(spec: ModelSpec, outer: OuterTimes): Panel | null {
  const { earliest, latest } = outer.finish();
  if (latest.length === 0) return null;
  const all = new Float64Array(earliest.length + latest.length);
  all.set(earliest);
  all.set(latest, earliest.length);
  const start = countEarlyStrays(spec, all);
  const recent = all.subarray(Math.max(start, earliest.length));
  const times = all.subarray(
    start,
    all.length - countLateStrays(recent, spec.frequency ? stepLengthOf(spec.frequency) : 0),
  );
  const lastTime = times[times.length - 1];
  const needsSteps = times.length > 1 && (padsWithZeros(spec) || spec.learnAcrossSeries !== 'never');
  try {
    // A long input's middle is not in the sample, and so is no gap.
    rejectAbsurdGap(spec, times.subarray(Math.max(0, earliest.length - start)));
    return { lastTime, steps: needsSteps ? stepsOf(spec, times) : null };
  } catch (error) {
    // Each series then finds its own steps, or fails with its own reason.
    if (error instanceof SqlError) return { lastTime, steps: null };
    throw error;
  }
}

export function panelStepsOf(spec: ModelSpec): PanelSteps | null {
  const steps = spec.panel?.steps;
  if (!steps) return null;
  return {
    ...steps,
    grid: new Grid(readLayout(new ByteReader(Buffer.from(steps.layout, 'base64'))), timeZoneOf(spec)),
  };
}
