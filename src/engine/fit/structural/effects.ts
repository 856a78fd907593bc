import { CalendarEffects, type DatedEffect } from '../../model/algorithm-2/calendar-effects.js';
import { FeatureEffects } from '../../model/algorithm-2/feature-effects.js';
import { WAVES } from '../../model/algorithm-2/waves.js';
import { termValue } from '../../model/feature-terms.js';
import { clamp, mean, ramp, tabulate } from '../../numeric/statistics.js';
import { YEARLY, YEARS_UNTRUSTED } from './calendar-columns.js';
import type { FeatureColumns } from './feature-columns.js';
import { ofKind, type Regressor, type RegressorOf, sumOf } from './regressor.js';
import { gainIn } from './search.js';
import type { Solution } from './solution.js';
import { doubtsOfUnseen } from './unseen-days-off.js';

/** The yearly pattern fades in up to this many years, so that no length of history is a cliff. */
const YEARS_TRUSTED = 1.4;
/** Until its own days tell, an occasion's effect is taken to vary by this share, as if from so many days. */
const USUAL_SCATTER = 0.12;
const SCATTER_PRIOR_DAYS = 4;
const RECENT_STEPS = 4;
/** A window that was picked from thousands for its fit costs this many degrees of freedom, unless its squared score is plain. */
const FREEDOM_OF_A_SEARCH = 8;
const PLAIN_SCORE = 100;
const MOST_OPTIMISM = 0.5;

const yearlyTrust = (years: number): number => ramp(years, YEARS_UNTRUSTED, YEARS_TRUSTED);

/** Columns that overlap have errors that cancel, so none is given much more than it would have alone. */
function deviationOf({ variance, square }: Regressor, noiseVariance: number): number {
  return Math.sqrt(noiseVariance * Math.min(variance, 2 / square));
}

/** How far the windows' own steps stray from the fit beyond what the noise does, as a share of their effects. */
function scatterOf({ regressors, remainder, observed }: Solution): number {
  const effects = sumOf(ofKind(regressors, 'window'), observed.length);
  const spikes = sumOf(ofKind(regressors, 'spike'), observed.length);
  let [excess, size, fourth] = [0, 0, 0];
  for (let step = 0; step < observed.length; step++) {
    const square = effects[step] ** 2;
    if (!observed[step] || square < remainder.variance) continue;
    const spike = clamp(spikes[step], -Math.abs(effects[step]), Math.abs(effects[step]));
    // These steps were fitted, and the next will not have been.
    excess += 2.5 * ((remainder.news[step] + spike) ** 2 - remainder.variance);
    size += square;
    fourth += square * square;
  }
  if (size === 0) return USUAL_SCATTER;
  const days = (size * size) / fourth;
  const prior = Math.min(USUAL_SCATTER ** 2, (9 * remainder.variance * size) / fourth);
  return Math.sqrt((days * Math.max(0, excess / size) + SCATTER_PRIOR_DAYS * prior) / (days + SCATTER_PRIOR_DAYS));
}

/** Beside siblings, a window that was found by search is believed as it gains from the first to the second more than its cost. */
const MARGINS = [-1, 8] as const;

const beliefIn = (window: RegressorOf<'window'>, { remainder, frame }: Solution): number =>
  frame.hasSiblings && window.role.cost > 0 && window.variance > 0
    ? ramp(gainIn(window, remainder) - window.role.cost, ...MARGINS)
    : 1;

/** `regressors` are the solution's, or a refit of them on its first `rows`. */
export function calendarEffectsOf(solution: Solution, regressors: readonly Regressor[], rows: number): CalendarEffects {
  const trust = yearlyTrust(rows / solution.frame.timeline.stepsPerYear);
  const waves = WAVES.map((_, kind) => {
    const own = ofKind(regressors, 'wave').filter(({ role, coefficient }) => role.waves === kind && coefficient !== 0);
    const coefficients = new Float32Array(Math.max(0, ...own.map(({ role }) => role.index + 1)));
    for (const { role, coefficient } of own) coefficients[role.index] = coefficient * (kind === YEARLY ? trust : 1);
    return coefficients;
  });
  const windows = ofKind(regressors, 'window')
    .filter(({ coefficient }) => coefficient !== 0)
    .map((each): DatedEffect => {
      // The backtest's errors were smaller by this variance for having been fitted, and a forecast's are larger by it.
      const deviation = Math.fround(Math.SQRT2 * deviationOf(each, solution.remainder.variance));
      return { ...each.role.window, effect: beliefIn(each, solution) * each.coefficient, deviation };
    });
  return new CalendarEffects(
    waves,
    [...windows, ...doubtsOfUnseen(solution, windows)],
    windows.length > 0 ? scatterOf(solution) : 0,
  );
}

/** `bySlot` has a row of coefficients for each part of the day, where they differ. */
export function featureEffectsOf(
  inputs: FeatureColumns['inputs'],
  noiseVariance: number,
  regressors: readonly RegressorOf<'feature'>[],
  bySlot: readonly Float64Array[] = [tabulate(regressors.length, (index) => regressors[index].coefficient)],
): FeatureEffects {
  const used = [...regressors.keys()].filter((index) => bySlot.some((row) => row[index] !== 0));
  if (used.length === 0) return FeatureEffects.NONE;
  const terms = used.map((index) => {
    const regressor = regressors[index];
    const { term } = regressor.role;
    const { values, usual } = inputs[term.input];
    const isAlone = used.every((other) => other === index || regressors[other].role.term.input !== term.input);
    const deviation = isAlone ? Math.sqrt(noiseVariance * regressor.variance) : deviationOf(regressor, noiseVariance);
    const recent = mean(values.slice(-RECENT_STEPS).map((value) => termValue(term, value, usual)));
    return { ...term, deviation: Number.isFinite(deviation) ? deviation : 0, recent };
  });
  return new FeatureEffects(
    inputs.map(({ values: _, ...input }) => input),
    terms,
    bySlot.map((row) => tabulate(used.length, (index) => row[used[index]])),
  );
}

/** By what share the variance of errors will exceed that in the history, in which the search has had its pick. */
export function optimismOf({ regressors, remainder }: Solution): number {
  const picked = ofKind(regressors, 'window').filter(
    ({ role, coefficient, variance }) =>
      role.cost > 0 && coefficient ** 2 < PLAIN_SCORE * variance * remainder.variance,
  );
  return Math.min(MOST_OPTIMISM, (2 * FREEDOM_OF_A_SEARCH * picked.length) / remainder.freedom);
}
