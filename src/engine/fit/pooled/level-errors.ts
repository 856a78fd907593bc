/** The members forecast a series over its siblings' level as it turned out, so their errors lack that level's own. */
import { median, tabulate } from '../../numeric/statistics.js';
import type { Backtest } from '../backtest.js';
import type { Prepared } from '../history/index.js';

/** On the members' scale, for the steps from `origin` to the horizon or the history's end. */
export function levelErrorsFrom(origin: number, { loan, history, scale }: Prepared): Float64Array {
  const { values, horizon } = history;
  const unit = scale.perRatio(median(values.subarray(Math.max(0, origin - horizon), origin)));
  return tabulate(Math.min(horizon, values.length - origin), (step) =>
    loan ? unit * (loan.level[origin + step] - loan.level[origin - 1] - loan.slope * (step + 1)) : 0,
  );
}

export function addLevelErrors({ origins, horizon, errors }: Backtest, prepared: Prepared): void {
  for (const [index, origin] of origins.entries()) {
    const added = levelErrorsFrom(origin, prepared);
    for (const own of errors)
      for (let step = 0; step < added.length; step++) own[index * horizon + step] += added[step];
  }
}
