import { modulo } from '../../calendar/civil.js';
import { Gate } from '../../model/algorithm-2/gate.js';
import { takeSeasons } from '../../model/algorithm-2/season-parts.js';
import { Structure } from '../../model/algorithm-2/structure.js';
import { startingAt } from '../../model/clock.js';
import { combineMembers, isCorrection } from '../../model/members.js';
import { reusingSlabs } from '../../numeric/arrays.js';
import { differences, knownValues, mean, meanSize, tabulate } from '../../numeric/statistics.js';
import type { RegularSeries } from '../../regular-series.js';
import { REACH, withEarlierYears } from '../earlier-years/index.js';
import { fitEnsemble } from '../ensemble.js';
import { findClosures } from '../history/closures.js';
import { prepare } from '../history/index.js';
import { MEMBERS } from '../members/index.js';
import { trees } from '../members/trees.js';
import { optimismOf } from '../structural/effects.js';
import type { Identity, Prototype } from './lesson.js';
import { logarithmsOf, offsetFor } from './logarithms.js';
import { levelOf } from './prototype-level.js';

/** A sibling to learn from: its ratios to its own mean, less what its features did, up to the lesson's last step. */
export type Donor = RegularSeries & Identity;

const FEWEST_STEPS = 12;
const BALANCING_ROUNDS = 3;
/** No sibling counts as steadier than this, or one would outweigh all the rest. */
const LEAST_NOISE = 0.08;
const FORECAST_HORIZONS = 1.5;
/** A mean of counts that are mostly 0 is 0 at times by chance, and is then given this share of their usual offset. */
const OFFSET_SHARE = 0.3;

/** The factor that brings a donor to the `shared` path. Recent steps set it, since they are what is forecast from. */
function scaleOf(values: Float64Array, shared: Float64Array): number {
  let own = 0;
  let common = 0;
  for (let step = 0; step < values.length; step++) {
    if (Number.isNaN(values[step])) continue;
    own += (step + 1) * values[step];
    common += (step + 1) * shared[step];
  }
  return common / own;
}

function addKnown(
  totals: Float64Array,
  counts: Float64Array,
  values: Float64Array,
  scale: number,
  weight: number,
): void {
  const late = totals.length - values.length;
  for (let step = 0; step < values.length; step++) {
    if (Number.isNaN(values[step])) continue;
    totals[late + step] += weight * scale * values[step];
    counts[late + step] += weight;
  }
}

/** The path that the donors share. Each has a scale of its own, fitted where it has values, so a late start is no jump. */
function meanOf(donors: readonly Donor[], length: number): Float64Array {
  const period = donors[0].timeline.seasons[0] ?? 1;
  const weights = donors.map(
    ({ values }) => 1 / Math.hypot(LEAST_NOISE, meanSize(knownValues(differences(values, period)))),
  );
  let shared: Float64Array = new Float64Array(length).fill(1);
  for (let round = 0; round < BALANCING_ROUNDS; round++) {
    const totals = new Float64Array(length);
    const counts = new Float64Array(length);
    for (const [place, { values }] of donors.entries())
      addKnown(totals, counts, values, scaleOf(values, shared.subarray(length - values.length)), weights[place]);
    shared = tabulate(length, (step) => totals[step] / counts[step]);
  }
  return shared;
}

/** Fits the mean of some donors as any series is fitted, but for the trees, and keeps what others can use. */
export function fitPrototype(donors: readonly Donor[], isQuick: boolean): Prototype | null {
  // A prototype holds only arrays of its own.
  return reusingSlabs(() => fitMean(donors, isQuick));
}

function fitMean(donors: readonly Donor[], isQuick: boolean): Prototype | null {
  const oldest = donors.reduce((old, each) => (each.values.length > old.values.length ? each : old));
  const { timeline, holidays = [] } = oldest;
  const means = { timeline, holidays, features: [], values: meanOf(donors, oldest.values.length) };
  const { gate, open } = findClosures(means, []);
  const first = open.findIndex((value) => !Number.isNaN(value));
  if (knownValues(open).length < FEWEST_STEPS) return null;
  const values = logarithmsOf(open.subarray(first), OFFSET_SHARE * offsetFor(open));
  const prepared = prepare({ ...means, timeline: startingAt(timeline, first), values }, { isLogarithm: true });
  const { history, scale, structure } = prepared;
  const { length } = history.values;
  const unit = scale.restore(1) - scale.restore(0);

  const { membersAt, spread } = fitEnsemble(
    prepared,
    MEMBERS.filter((member) => member !== trees && member.prior(history) > 0),
  );
  const steps = Math.ceil(FORECAST_HORIZONS * history.horizon);
  const members = membersAt(length);
  const corrections = isQuick ? [] : withEarlierYears(prepared, history, spread)(members, length).filter(isCorrection);
  const corrected = {
    timeline: history.timeline,
    from: length,
    steps: corrections.length > 0 ? REACH : 0,
    features: [],
  };
  const forecast = combineMembers(members, {
    timeline: history.timeline,
    from: length,
    steps: steps + 2 * (history.seasons.at(-1) ?? 0),
    features: [],
  });
  const seasons = takeSeasons(forecast, history.seasons);
  const centred = history.seasons.map((period, index) => {
    const cycle = seasons[index].subarray(0, period);
    const centre = mean(cycle);
    return tabulate(period, (phase) => cycle[phase] - centre);
  });
  const { phases } = gate;
  return {
    donors: donors.map(({ fingerprint }) => fingerprint),
    cycles: centred.map((cycle) => cycle.map((value) => unit * value)),
    calendar: (structure?.whole.structure ?? Structure.NONE).calendar.times(unit),
    optimism: structure ? optimismOf(structure.solution) : 0,
    gate: new Gate(
      [],
      phases.map((_, phase) => phases[modulo(open.length + phase, phases.length)]),
      gate.windows,
    ),
    holidays: holidays.map(({ name }) => name),
    fromEarlierYears: Float32Array.from(combineMembers(corrections, corrected), (value) => unit * value),
    ...levelOf(prepared, forecast.subarray(0, steps), centred, unit),
  };
}
