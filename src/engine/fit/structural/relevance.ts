import { type NormalEquations, Ridge } from '../../numeric/least-squares.js';
import { mean, sum, tabulate } from '../../numeric/statistics.js';

const ROUNDS = 5;
/** Until this round the penalties are too rough to judge a group by. */
const FIRST_JUDGING_ROUND = 2;
/** Whitening is never perfect, so the noise is taken to be this much larger than it looks. */
const CAUTION = 1.3;
/** A group stays if it explains more than chance would by this many standard errors. */
const STANDARD_ERRORS = 2;
/** A group that the data determines less than this, in coefficients' worth, is dropped at once. */
const LEAST_DETERMINED = 0.03;

/** `determined` is the share of the group's coefficients that comes from the data and not from the penalty. */
function isChance(determined: number, size: number): boolean {
  return CAUTION < (1 - determined / size) * (1 + STANDARD_ERRORS * Math.sqrt(2 / size));
}

/**
 * Ridge regression in which each group of columns gets the penalty that its own evidence calls for (MacKay's updates).
 * A clear effect is hardly shrunk, and noise is shrunk to nothing. `rows` is the count of independent rows.
 */
export function fitByRelevance(equations: NormalEquations, groups: readonly string[], rows: number): Float64Array {
  const { size } = equations;
  const columnsByGroup = [...new Set(groups)].map((group) =>
    [...groups.keys()].filter((column) => groups[column] === group),
  );
  const penalties = new Float64Array(size);
  const setPenalties = (penaltyOf: (columns: number[]) => number): void => {
    for (const columns of columnsByGroup) {
      const penalty = penaltyOf(columns);
      for (const column of columns) penalties[column] = penalty;
    }
  };

  setPenalties((columns) => (2 * mean(columns.map((column) => equations.at(column, column)))) / rows);
  for (let round = 0; round < ROUNDS; round++) {
    const ridge = new Ridge(equations, penalties);
    const variances = ridge.variances();
    const shares = tabulate(size, (column) => (variances[column] > 0 ? 1 - penalties[column] * variances[column] : 0));
    const noise = (CAUTION * equations.residualSquares(ridge.coefficients)) / Math.max(1, rows - sum(shares));
    setPenalties((columns) => {
      const determined = sum(columns.map((column) => shares[column]));
      const squares = sum(columns.map((column) => ridge.coefficients[column] ** 2));
      const isDropped =
        determined < LEAST_DETERMINED || (round >= FIRST_JUDGING_ROUND && isChance(determined, columns.length));
      return isDropped || squares === 0 ? Number.POSITIVE_INFINITY : (determined * noise) / squares;
    });
  }
  return new Ridge(equations, penalties).coefficients;
}
