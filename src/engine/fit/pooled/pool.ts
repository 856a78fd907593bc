import { modulo } from '../../calendar/civil.js';
import type { Scale } from '../../model/scale.js';
import { range, tabulate } from '../../numeric/statistics.js';
import type { History, Pool } from '../member.js';
import type { Lesson } from './lesson.js';
import type { Loan } from './loan.js';
import { firstUsable } from './pooled-regression.js';

interface Fitted {
  readonly history: History;
  readonly scale: Scale;
  readonly loan: Loan | null;
  toMembers(amounts: Float64Array): Float64Array;
}

/**
 * How a prepared series meets the pooled regression, if it can. That regression knows series as they are, so what was
 * borrowed of seasons is put back for it, and taken from its forecast again.
 */
export function poolFor({ history, scale, loan, toMembers }: Fitted, lesson?: Lesson): Pool | undefined {
  const regression = lesson?.regression;
  const { length } = history.values;
  if (!regression || history.intermittent) return undefined;
  if (length <= firstUsable(regression.period) + 1 || !(scale.restore(range(history.values).lowest) >= 0))
    return undefined;

  const cycles = loan?.borrowed.course.cycles ?? [];
  const factorAt = (step: number): number => {
    let lent = 0;
    for (const cycle of cycles) lent += cycle[modulo(step - length, cycle.length)];
    return Math.exp(lent);
  };
  return {
    regression,
    values: history.values,
    isSeasonal: history.seasons.length + cycles.length > 0,
    amountsOf: (values) => tabulate(values.length, (step) => scale.restore(values[step]) * factorAt(step)),
    toMembers: (amounts, origin) =>
      toMembers(tabulate(amounts.length, (step) => amounts[step] / factorAt(origin + step))),
  };
}
