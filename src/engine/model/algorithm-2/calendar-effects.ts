import { zeros } from '../../numeric/arrays.js';
import type { ByteReader, ByteWriter } from '../../numeric/bytes.js';
import type { Holiday } from '../../regular-series.js';
import type { Causes } from './causes.js';
import { coverSteps, type DateWindow, MOST_WINDOWS, readWindow, writeWindow } from './date-window.js';
import type { StepDays } from './step-days.js';
import { sumOfWaves, WAVES } from './waves.js';
import { causeOf } from './window-names.js';

/** What a window adds to a step that it covers, and the standard error of that. */
export interface DatedEffect extends DateWindow {
  readonly effect: number;
  readonly deviation: number;
}

/** What some effects add to each step, and the variance of that. */
export interface Added {
  readonly values: Float64Array;
  readonly variances: Float64Array;
}

/** What the date adds: smooth waves, and windows. */
export class CalendarEffects {
  static readonly NONE = new CalendarEffects(
    WAVES.map(() => new Float32Array(0)),
    [],
    0,
  );

  constructor(
    /** The leading coefficients of each of WAVES. */
    readonly waves: readonly Float32Array[],
    readonly windows: readonly DatedEffect[],
    /** How much the windows' effects differ from one time to the next, as a share of their size. */
    readonly scatter: number,
  ) {}

  static read(reader: ByteReader): CalendarEffects {
    const waves = WAVES.map(({ tables }) => {
      const coefficients = reader.array(Float32Array);
      reader.check(coefficients.length <= tables.length, 'season');
      return coefficients;
    });
    const windows = reader.list(() => ({
      ...readWindow(reader),
      effect: reader.finite(),
      deviation: reader.float32(),
    }));
    reader.check(windows.length <= MOST_WINDOWS, 'dates');
    return new CalendarEffects(waves, windows, windows.length > 0 ? reader.finite() : 0);
  }

  write(writer: ByteWriter): void {
    for (const coefficients of this.waves) writer.array(coefficients);
    writer.list(this.windows, (window) => {
      writeWindow(writer, window);
      writer.float64(window.effect);
      writer.float32(window.deviation);
    });
    if (this.windows.length > 0) writer.float64(this.scatter);
  }

  get isEmpty(): boolean {
    return this.windows.length === 0 && this.waves.every(({ length }) => length === 0);
  }

  with(windows: readonly DatedEffect[]): CalendarEffects {
    return new CalendarEffects(this.waves, windows, this.scatter);
  }

  times(factor: number): CalendarEffects {
    return new CalendarEffects(
      this.waves.map((coefficients) => coefficients.map((coefficient) => factor * coefficient)),
      this.windows.map((window) => ({
        ...window,
        effect: factor * window.effect,
        deviation: Math.fround(factor * window.deviation),
      })),
      this.scatter,
    );
  }

  /** The windows' share of `along`. */
  ofWindows(days: StepDays, holidays: readonly Holiday[], causes?: Causes): Added {
    const values = zeros(days.first.length);
    const variances = zeros(values.length);
    for (const window of this.windows) {
      coverSteps(window, days, holidays, (step, share, anchorDay) => {
        values[step] += share * window.effect;
        variances[step] += (share * window.deviation) ** 2;
        if (causes) causes.of(causeOf(window, anchorDay, holidays))[step] += share * window.effect;
      });
    }
    for (let step = 0; step < values.length; step++) variances[step] += (this.scatter * values[step]) ** 2;
    return { values, variances };
  }

  along(days: StepDays, holidays: readonly Holiday[], causes?: Causes): Added {
    const added = this.ofWindows(days, holidays, causes);
    for (const [index, waves] of WAVES.entries()) {
      if (this.waves[index].length === 0) continue;
      const values = sumOfWaves(waves, this.waves[index], days);
      for (let step = 0; step < values.length; step++) added.values[step] += values[step];
      causes?.add({ name: waves.name, type: 'season' }, values);
    }
    return added;
  }
}
