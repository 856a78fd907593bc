import { zeros } from '../../numeric/arrays.js';
import { type Noise, NoiseFilter } from './noise.js';

const FORGOTTEN = 1e-9;

/** The sums of squares of the news of columns that are 0 outside one run of steps, without filtering each in full. */
export class RunSquares {
  /** Per step, the quadratic form that gives all later news from the filter's error in the level and the departure. */
  private readonly forms: Float64Array;

  constructor(private readonly filter: NoiseFilter) {
    const { gains, persistence } = filter;
    const forms = zeros(gains.length + 3);
    for (let at = gains.length - 3; at >= 0; at -= 3) {
      // The filter's step takes an error (level, echo) to (a level + b echo, c level + d echo).
      const b = -gains[at];
      const c = -gains[at + 1];
      const a = 1 + b;
      const d = persistence + c;
      const level = forms[at + 3];
      const both = forms[at + 4];
      const echo = forms[at + 5];
      const own = gains[at + 2] ** 2;
      forms[at] = own + a * a * level + 2 * a * c * both + c * c * echo;
      forms[at + 1] = own + a * b * level + (a * d + b * c) * both + c * d * echo;
      forms[at + 2] = own + b * b * level + 2 * b * d * both + d * d * echo;
    }
    this.forms = forms;
  }

  /** For the run from `step` to the end. */
  ofShift(step: number): number {
    return this.forms[3 * step];
  }

  ofSpike(step: number): number {
    const { gains } = this.filter;
    return gains[3 * step + 2] ** 2 + this.after(step + 1, gains[3 * step], gains[3 * step + 1]);
  }

  /** Fills `squares[length]` for runs from `start` of up to `longest` steps, which fall by `fade` a step from 1. */
  ofRuns(start: number, longest: number, fade: number, squares: Float64Array): void {
    const { gains, persistence } = this.filter;
    let level = 0;
    let echo = 0;
    let total = 0;
    for (let step = start; step < start + longest; step++) {
      const surprise = 1 - fade * (step - start) - level - echo;
      level += gains[3 * step] * surprise;
      echo = persistence * echo + gains[3 * step + 1] * surprise;
      total += (gains[3 * step + 2] * surprise) ** 2;
      squares[step + 1 - start] = total + this.after(step + 1, level, echo);
    }
  }

  /** For any runs, as a `Column` has them. Once the filter has forgotten one, it goes straight to the next. */
  ofColumn(runs: readonly number[]): number {
    const { gains, persistence } = this.filter;
    let [level, echo, total, step] = [0, 0, 0, runs[0]];
    for (let run = 0; run < runs.length; run += 3) {
      const [start, end, value] = [runs[run], runs[run + 1], runs[run + 2]];
      for (; step < end; step++) {
        if (step < start && Math.abs(level) + Math.abs(echo) < FORGOTTEN) step = start;
        const surprise = (step < start ? 0 : value) - level - echo;
        level += gains[3 * step] * surprise;
        echo = persistence * echo + gains[3 * step + 1] * surprise;
        total += (gains[3 * step + 2] * surprise) ** 2;
      }
    }
    return total + this.after(step, level, echo);
  }

  private after(step: number, level: number, echo: number): number {
    const { forms } = this;
    return level * level * forms[3 * step] + 2 * level * echo * forms[3 * step + 1] + echo * echo * forms[3 * step + 2];
  }
}

export const LONGEST_USUAL_RUN = 100;
const usual = new Map<string, Float64Array>();

/** By its length, the square of a run in the middle of a long series with no gaps. Noises are few, so all are kept. */
export function usualRunSquares(noise: Noise): Float64Array {
  const key = `${noise.wander} ${noise.persistence}`;
  let squares = usual.get(key);
  if (squares) return squares;
  squares = new Float64Array(LONGEST_USUAL_RUN + 1);
  const filter = new NoiseFilter(noise, new Uint8Array(7 * LONGEST_USUAL_RUN).fill(1));
  new RunSquares(filter).ofRuns(3 * LONGEST_USUAL_RUN, LONGEST_USUAL_RUN, 0, squares);
  usual.set(key, squares);
  return squares;
}
