import { K } from '../knob.js';
import { type NormalEquations, Ridge } from '../numeric/least-squares.js';
import { tabulate } from '../numeric/statistics.js';

const ROUNDS = 6;
/** A group that the data determines less than this, in coefficients' worth, is dropped. */
const LEAST_DETERMINED = 0.03;

/**
 * Ridge regression in which each group of columns gets the penalty that its own evidence calls for (MacKay's updates).
 * A clear effect is hardly shrunk, and noise is shrunk to nothing. `rows` is the count of independent rows.
 */
export function fitByRelevance(equations: NormalEquations, groups: readonly string[], rows: number): Float64Array {
  const { size } = equations;
  const members = new Map<string, number[]>();
  for (const [column, group] of groups.entries()) members.set(group, [...(members.get(group) ?? []), column]);
  const penalties = new Float64Array(size);
  for (const columns of members.values()) {
    const squares = columns.reduce((total, column) => total + equations.at(column, column), 0) / columns.length;
    for (const column of columns) penalties[column] = squares > 0 ? (2 * squares) / rows : Number.POSITIVE_INFINITY;
  }
  let ridge = new Ridge(equations, penalties);
  for (let round = 0; round < K('rounds', 5); round++) {
    const variances = ridge.variances();
    const determined = tabulate(size, (column) =>
      variances[column] > 0 ? 1 - penalties[column] * variances[column] : 0,
    );
    const freedom = Math.max(1, rows - determined.reduce((total, each) => total + each, 0));
    const noise = (K('caution', 1.3) * equations.residualSquares(ridge.coefficients)) / freedom;
    for (const columns of members.values()) {
      let count = 0;
      let squares = 0;
      for (const column of columns) {
        count += determined[column];
        squares += ridge.coefficients[column] ** 2;
      }
      // How many times the noise the group explains, against what chance would give one of its size.
      const ratio = K('caution', 1.3) / (1 - count / columns.length);
      const isChance = round >= 2 && ratio < 1 + K('gate', 2) * Math.sqrt(2 / columns.length);
      const penalty =
        !isChance && count > LEAST_DETERMINED && squares > 0 ? (count * noise) / squares : Number.POSITIVE_INFINITY;
      for (const column of columns) penalties[column] = penalty;
    }
    ridge = new Ridge(equations, penalties);
  }
  return ridge.coefficients;
}
