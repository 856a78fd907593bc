import { K } from '../knob.js';
import type { History } from '../member.js';
import { NormalEquations, Ridge } from '../numeric/least-squares.js';
import { climbDown } from '../numeric/search.js';
import { clamp, lagOneCorrelation, mean, robustDeviation, tabulate } from '../numeric/statistics.js';
import { DAY_SECONDS, slotOf } from '../stored/effects.js';
import type { Column } from './design.js';
import { fitByRelevance } from './relevance.js';

/** Rows times columns squared, which is what a fit costs. */
const MOST_WORK = 3e7;
const FEWEST_ROWS = 2000;
const MOST_SLOTS = 48;
const FEWEST_DAYS_FOR_SLOTS = 14;
/** Of each phase's mean this much stays in, so that a feature that always falls on one phase still gets its effect. */
const KEPT_SEASON = 0.05;
const HUBER_DEVIATIONS = 2;

/** How the part of the series that no regressor explains moves: a smoothed level, and departures that persist. */
interface Noise {
  readonly rate: number;
  readonly persistence: number;
}

/** Turns columns into what is new at each observed step, so that level, trend and season cannot pass for effects. */
class Whitener {
  private readonly phases: Int32Array;
  private readonly counts: Float64Array;

  constructor(
    readonly steps: Int32Array,
    period: number,
  ) {
    this.phases = steps.map((step) => step % period);
    this.counts = new Float64Array(period);
    for (const phase of this.phases) this.counts[phase]++;
  }

  apply(column: Float64Array, { rate, persistence }: Noise): Float64Array {
    const { steps, phases, counts } = this;
    const news = new Float64Array(steps.length);
    const totals = new Float64Array(counts.length);
    let level = column[steps[0]];
    let last = 0;
    let total = 0;
    for (let row = 1; row < steps.length; row++) {
      const departure = column[steps[row]] - level;
      level += Math.max(rate, 1 / (row + 1)) * departure;
      news[row] = departure - persistence * last;
      last = departure;
      totals[phases[row]] += news[row];
      total += news[row];
    }
    const drift = total / (steps.length - 1);
    for (let phase = 0; phase < counts.length; phase++) {
      totals[phase] = drift + (1 - KEPT_SEASON) * (totals[phase] / counts[phase] - drift);
    }
    for (let row = 1; row < steps.length; row++) news[row] -= totals[phases[row]];
    return news;
  }
}

function residualsOf(target: Float64Array, columns: readonly Float64Array[], coefficients: Float64Array): Float64Array {
  const residuals = target.slice();
  for (const [index, column] of columns.entries()) {
    const coefficient = coefficients[index];
    if (coefficient !== 0) for (let row = 0; row < column.length; row++) residuals[row] -= coefficient * column[row];
  }
  return residuals;
}

function chooseNoise(whitener: Whitener, residuals: Float64Array): Noise {
  const ladders = {
    rate: { rungs: [0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.6, 1].filter((r) => r <= K('maxRate', 1)), start: 0.1 },
    persistence: { rungs: [0, 0.2, 0.4, 0.6, 0.8], start: 0.2 },
  };
  return climbDown(ladders, (noise) =>
    whitener.apply(residuals, noise).reduce((total, each) => total + Math.abs(each), 0),
  );
}

/** The square roots of weights that favour recent rows and resist outliers. */
function rowWeights(residuals: Float64Array, steps: Int32Array, halfLife: number): Float64Array {
  const limit = Math.max(HUBER_DEVIATIONS * robustDeviation(residuals), mean(residuals.map(Math.abs)));
  const latest = steps[steps.length - 1];
  return residuals.map((residual, row) =>
    Math.sqrt(2 ** ((steps[row] - latest) / halfLife) * (Math.abs(residual) > limit ? limit / Math.abs(residual) : 1)),
  );
}

/** Coefficients for each part of the day, each learned from its own rows and its neighbours', near the shared ones. */
function fitBySlot(
  bySlot: readonly NormalEquations[],
  all: NormalEquations,
  shared: Float64Array,
  rows: number,
): Float64Array[] {
  const slots = bySlot.length;
  const penalties = tabulate(all.size, (column) => (K('slotRidge', 30) * all.at(column, column)) / rows);
  return bySlot.map((own, slot) => {
    const near = new NormalEquations(all.size);
    near.add(own, 1);
    const share = K('near', 0.15) * (slots / 24) ** 2;
    for (const side of [1, slots - 1]) near.add(bySlot[(slot + side) % slots], share);
    return new Ridge(near, penalties, shared).coefficients;
  });
}

/** Regresses the history before `end` on `columns`. */
export function regress(
  history: History,
  columns: readonly Column[],
  seconds: Float64Array,
  end: number,
): Float64Array[] {
  const { timeline, observed, values } = history;
  const from = Math.max(0, end - Math.max(FEWEST_ROWS, Math.floor(MOST_WORK / columns.length ** 2)));
  const steps = new Int32Array(end - from).map((_, row) => from + row).filter((step) => observed[step]);
  if (steps.length < 6) return [new Float64Array(columns.length)];
  const day = DAY_SECONDS / timeline.stepSeconds;
  const isBelowDaily = day >= 4;
  const whitener = new Whitener(steps, history.seasons.findLast((period) => 3 * period <= steps.length) ?? 1);
  const groups = columns.map((column) => column.group);
  const raw = columns.map((column) => column.values);
  const whiten = (noise: Noise): Float64Array[] => [...raw, values].map((column) => whitener.apply(column, noise));

  // Within a day, whitening fully would learn only from the jitter between readings, so there only the level goes.
  let noise = isBelowDaily
    ? { rate: 1 / (K('levelDays', 3) * day), persistence: 0 }
    : { rate: K('rate0', 0.1), persistence: 0.2 };
  let whitened = whiten(noise);
  const rough = NormalEquations.of(whitened);
  const first = new Ridge(
    rough,
    tabulate(columns.length, (column) => (rough.at(column, column) * Math.max(2, columns.length / 4)) / steps.length),
  ).coefficients;
  if (!isBelowDaily) {
    noise = chooseNoise(whitener, residualsOf(values, raw, first));
    whitened = whiten(noise);
  }
  const residuals = residualsOf(whitened[columns.length], whitened.slice(0, -1), first);
  const weights = rowWeights(
    residuals,
    steps,
    isBelowDaily ? K('halfDays', 90) * day : K('halfYears', 4) * timeline.stepsPerYear,
  );
  const correlation = isBelowDaily ? clamp(lagOneCorrelation(residuals), 0, 0.9) : 0;
  const squares = weights.map((weight) => weight ** 2);
  const effective = (steps.length * mean(squares) ** 2) / mean(squares.map((square) => square ** 2));
  const rows = Math.max(2, (effective - 2) * (1 - correlation));

  const slots = isBelowDaily && steps.length >= FEWEST_DAYS_FOR_SLOTS * day ? Math.min(MOST_SLOTS, Math.floor(day)) : 1;
  const rowsBySlot = Array.from({ length: slots }, (): number[] => []);
  for (const [row, step] of steps.entries()) rowsBySlot[slotOf(seconds[step], slots)].push(row);
  const all = new NormalEquations(columns.length);
  const bySlot = rowsBySlot.map((own) => {
    const equations = NormalEquations.of(
      whitened.map((column) => tabulate(own.length, (index) => column[own[index]] * weights[own[index]])),
    );
    all.add(equations, 1);
    return equations;
  });
  const shared = fitByRelevance(all, groups, rows);
  return slots > 1 ? fitBySlot(bySlot, all, shared, effective) : [shared];
}
