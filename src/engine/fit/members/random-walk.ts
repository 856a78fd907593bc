import { Extrapolation } from '../../model/extrapolation.js';
import { differences, mean, variance } from '../../numeric/statistics.js';
import type { History, Member } from '../member.js';

/** Fewer steps cannot tell a random walk from a trend. */
const FEWEST_STEPS = 100;
/** The tests gain power with the history, so each of these goes from its first value to its second over so many more. */
const MORE_STEPS = 400;
/** A drift of this many standard errors is no part of the wandering. */
const PLAIN_DRIFT = [3, 4];
/** A ratio of variances may be this many standard errors from 1. */
const RATIO_SLACK = [3, 4.5];
const PRIOR = [15, 60];
const LAGS = [2, 10];

const forLength = ([least, most]: readonly number[], { length }: Float64Array): number =>
  least + (most - least) * Math.min(1, (length - FEWEST_STEPS) / MORE_STEPS);

/** Lo and MacKinlay's test: in a random walk, the variance of a change is in proportion to its lag. */
function onlyWanders(values: Float64Array): boolean {
  const changes = differences(values);
  const ofOne = variance(changes);
  const isInProportion = (lag: number): boolean => {
    const error = Math.sqrt((2 * (2 * lag - 1) * (lag - 1)) / (3 * lag * changes.length));
    return (
      Math.abs(Math.log(variance(differences(values, lag)) / lag / ofOne)) < forLength(RATIO_SLACK, values) * error
    );
  };
  return (
    mean(changes) ** 2 * changes.length < forLength(PLAIN_DRIFT, values) ** 2 * ofOne && LAGS.every(isInProportion)
  );
}

const prior = ({ seasons, values, intermittent }: History): number =>
  !intermittent && seasons.length === 0 && values.length >= FEWEST_STEPS && onlyWanders(values)
    ? forLength(PRIOR, values)
    : 0;

/** The last value. Where a series only wanders, as a share price does, most of what the other members learn is chance. */
export const randomWalk: Member = {
  name: 'random_walk',
  prior,
  fit: ({ values }) => ({ startAt: (origin) => new Extrapolation({ level: values[origin - 1] }) }),
};
