import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Holiday } from '../../regular-series.js';
import type { Future } from '../predictor.js';
import { coverSteps, type DateWindow, MOST_WINDOWS, readWindow, writeWindow } from './date-window.js';
import { middleDays, stepDays } from './step-days.js';

/** A value of a feature, which may be NULL. */
export interface Flag {
  readonly feature: number;
  readonly value: number;
}

export type Closure = Flag | 'phase' | { readonly window: DateWindow; readonly anchorDay: number };

export const isValue = (value: number, wanted: number): boolean =>
  value === wanted || (Number.isNaN(value) && Number.isNaN(wanted));

/** The steps at which a series is 0, however much it sells at others. */
export class Gate {
  static readonly OPEN = new Gate([], new Uint8Array(0), []);

  constructor(
    readonly flags: readonly Flag[],
    /** A cycle from the timeline's step 0, with 1 at the closed phases; or empty. */
    readonly phases: Uint8Array,
    readonly windows: readonly DateWindow[],
  ) {}

  static read(reader: ByteReader, featureCount: number): Gate {
    const flags = reader.list(() => ({ feature: reader.uint(featureCount - 1), value: reader.float64() }));
    const gate = new Gate(
      flags,
      reader.array(Uint8Array),
      reader.list(() => readWindow(reader)),
    );
    reader.check(flags.length <= MOST_WINDOWS && gate.windows.length <= MOST_WINDOWS, 'closed days');
    return gate;
  }

  write(writer: ByteWriter): void {
    writer.list(this.flags, ({ feature, value }) => {
      writer.uint(feature);
      writer.float64(value);
    });
    writer.array(this.phases);
    writer.list(this.windows, (window) => writeWindow(writer, window));
  }

  get isOpen(): boolean {
    return this.flags.length + this.phases.length + this.windows.length === 0;
  }

  /** 1 at each closed step. `visit` is told the first reason for each. */
  closedAt(
    { timeline, from, steps, features }: Future,
    holidays: readonly Holiday[],
    visit?: (step: number, closure: Closure) => void,
  ): Uint8Array {
    const { flags, phases, windows } = this;
    const closed = new Uint8Array(steps);
    const close = (step: number, closure: Closure): void => {
      if (!closed[step]) visit?.(step, closure);
      closed[step] = 1;
    };
    for (const flag of flags) {
      for (let step = 0; step < steps; step++) if (isValue(features[flag.feature][step], flag.value)) close(step, flag);
    }
    for (let step = 0; step < steps && phases.length > 0; step++) {
      if (phases[(from + step) % phases.length]) close(step, 'phase');
    }
    if (windows.length === 0) return closed;
    const days = middleDays(stepDays(timeline, from, steps));
    for (const window of windows) {
      coverSteps(window, days, holidays, (step, _, anchorDay) => close(step, { window, anchorDay }));
    }
    return closed;
  }
}
