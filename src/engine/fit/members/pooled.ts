import { Extrapolation } from '../../model/extrapolation.js';
import { zeros } from '../../numeric/arrays.js';
import { centredAverage } from '../../numeric/moving-average.js';
import { sum, tabulate } from '../../numeric/statistics.js';
import type { History, Member, Model, Pool } from '../member.js';
import { INPUT_COUNT, PooledInputs } from '../pooled/pooled-inputs.js';
import { RATIO_OFFSET } from '../pooled/pooled-regression.js';
import { steadyDrift } from '../smoothing/trend.js';

const PRIOR = 2.5;
/** The regression has seen the siblings go through the very months of the backtest. */
const MOST_WEIGHT = 0.4;
const LEAST_RATIO = 0.002;

const kept = new WeakMap<Float64Array, { inputs: PooledInputs; usual: number }>();

/** The inputs depend on no end, so the backtest's fits share them with the last. */
function inputsOf(values: Float64Array, pool: Pool): { inputs: PooledInputs; usual: number } {
  const known = kept.get(values);
  if (known) return known;
  const amounts = pool.amountsOf(values);
  const { length } = pool.values;
  const usual = sum(amounts.subarray(0, length).map((amount) => amount / length));
  for (let step = 0; step < amounts.length; step++)
    amounts[step] = Math.log(Math.max(0, amounts[step] / usual) + RATIO_OFFSET);
  const made = { inputs: new PooledInputs(amounts, pool.regression.period), usual };
  kept.set(values, made);
  return made;
}

function fit(history: History, end: number): Model {
  const pool = history.pool as Pool;
  const { period, coefficients } = pool.regression;
  const size = INPUT_COUNT;
  const reach = coefficients.length / size;
  const { inputs, usual } = inputsOf(history.values.length > pool.values.length ? history.values : pool.values, pool);
  const row = zeros(size);
  const forecastAt = (origin: number, steps: number): Float64Array => {
    const last = origin - 1;
    const amounts = zeros(steps);
    for (let step = 0; step < steps; step++) {
      let logarithm = inputs.anchors[last];
      // Before a whole period has been seen there is only the mean.
      if (last >= period) inputs.fill(row, 0, last, step + 1);
      for (let input = 0; input < size; input++) logarithm += coefficients[step * size + input] * row[input];
      amounts[step] = usual * Math.max(LEAST_RATIO, Math.exp(logarithm) - RATIO_OFFSET);
    }
    return pool.toMembers(amounts, origin);
  };
  return {
    startAt(origin, steps = Number.POSITIVE_INFINITY) {
      if (steps <= reach) return new Extrapolation({ level: 0, transient: forecastAt(origin, steps) });
      // With no season, what the shapes add from month to month is only their noise.
      const forecast = pool.isSeasonal ? forecastAt(origin, reach) : centredAverage(forecastAt(origin, reach), period);
      // Past the regression's reach, its last cycle repeats about its last level, with the history's steady drift.
      const slope = steadyDrift(history.values.subarray(0, end), period);
      const ownSlope = (forecast[reach - 1] - forecast[reach - 1 - period]) / period;
      const cycle = tabulate(period, (phase) => {
        const back = (reach - 1 - phase) % period;
        return forecast[reach - 1 - back] + ownSlope * back - slope * reach;
      });
      const transient = tabulate(reach, (step) => forecast[step] - slope * (step + 1) - cycle[step % period]);
      return new Extrapolation({ level: 0, slope, cycles: [cycle], transient });
    },
  };
}

/** The regression that was learned from the series' siblings, on its own levels, growth and seasonal shapes. */
export const pooled: Member = {
  name: 'pooled',
  prior: ({ pool }) => (pool ? PRIOR : 0),
  fit,
  mostWeight: MOST_WEIGHT,
  correctsItsSlope: true,
};
