import { Extrapolation } from '../../model/extrapolation.js';
import { differences, mean, variance } from '../../numeric/statistics.js';
import type { History, Member } from '../member.js';

/** Fewer steps cannot tell a random walk from a trend. */
const FEWEST_STEPS = 100;
/** A drift of this many standard errors is no part of the wandering. */
const PLAIN_DRIFT = 4;
const LAGS = [2, 10];
/** A ratio of variances may be this many standard errors from 1. */
const RATIO_SLACK = 4.5;
const PRIOR = 60;

/** Lo and MacKinlay's test: in a random walk, the variance of a change is in proportion to its lag. */
function onlyWanders(values: Float64Array): boolean {
  const changes = differences(values);
  const ofOne = variance(changes);
  const isInProportion = (lag: number): boolean => {
    const error = Math.sqrt((2 * (2 * lag - 1) * (lag - 1)) / (3 * lag * changes.length));
    return Math.abs(Math.log(variance(differences(values, lag)) / lag / ofOne)) < RATIO_SLACK * error;
  };
  return mean(changes) ** 2 * changes.length < PLAIN_DRIFT ** 2 * ofOne && LAGS.every(isInProportion);
}

const prior = ({ seasons, values, intermittent }: History): number =>
  !intermittent && seasons.length === 0 && values.length >= FEWEST_STEPS && onlyWanders(values) ? PRIOR : 0;

/** The last value. Where a series only wanders, as a share price does, most of what the other members learn is chance. */
export const randomWalk: Member = {
  name: 'random_walk',
  prior,
  fit: ({ values }) => ({ startAt: (origin) => new Extrapolation({ level: values[origin - 1] }) }),
};
