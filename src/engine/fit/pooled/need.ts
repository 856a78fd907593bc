/** A series needs its siblings only as far as its own rows leave doubt. Where they plainly differ, they are the truth. */
import {
  clamp,
  differences,
  knownValues,
  mean,
  meanSize,
  robustDeviation,
  standardDeviation,
  tabulate,
} from '../../numeric/statistics.js';
import { sweepSeasons } from '../structural/season-columns.js';

const FEWEST_CYCLES = 3;
/** A difference from the siblings' season counts as noise up to the first of these ratios to the noise, and rules from the second. */
const SEASON_RATIOS = [3, 7];
/** No two series have one season: they differ by this share of it, whatever the rows show. */
const LEAST_DIFFERENCE = 0.12;
const BLOCKS = 6;
const FEWEST_STEPS_IN_A_BLOCK = 3;
/** A series follows its siblings' level half way when its own departs from that by this many times the noise's variance. */
const LEVEL_RATIO = 4;

const STEADY_SHARE = 0.6;
/** Growth is hidden by less noise than a season is. */
const NOISE_TO_TAKE_ALL = { season: 0.2, level: 0.12 };

const varianceOf = (values: Float64Array): number => standardDeviation(knownValues(values)) ** 2;

/** The variance of the noise at most steps, from the changes between them, where the level moves slowly. */
function noiseOf(values: Float64Array): number {
  const steps = knownValues(differences(values));
  const drift = mean(steps);
  const changes = steps.map((change) => change - drift);
  return Math.max(robustDeviation(changes), meanSize(changes)) ** 2 / 2;
}

/** `rest` is what the siblings' parts leave of the series' logarithm, with NaN where it has no value. From 0 to 1. */
export function needOfSeason(rest: Float64Array, season: Float64Array, period: number): number {
  const cycles = knownValues(rest).length / period;
  if (period === 1 || cycles <= FEWEST_CYCLES) return 1;
  const swept = sweepSeasons(rest, [period], false);
  const difference =
    varianceOf(rest.map((value, step) => value - swept[step])) + LEAST_DIFFERENCE ** 2 * varianceOf(season);
  const ratio = ((cycles - 1) * difference) / noiseOf(swept);
  return clamp((SEASON_RATIOS[1] - ratio) / (SEASON_RATIOS[1] - SEASON_RATIOS[0]), 0, 1) || 0;
}

/** The same for the level: a series whose noise hides little knows its own growth best. */
export function needOfLevel(rest: Float64Array, period: number): number {
  const length =
    period * Math.max(Math.ceil(FEWEST_STEPS_IN_A_BLOCK / period), Math.floor(rest.length / BLOCKS / period));
  const blocks = Math.floor(rest.length / length);
  if (blocks < FEWEST_CYCLES) return 1;
  const meansOf = (values: Float64Array): Float64Array =>
    tabulate(blocks, (block) => {
      const known = knownValues(values.subarray(values.length - (block + 1) * length, values.length - block * length));
      return known.length > 0 ? mean(known) : Number.NaN;
    });
  const noise = noiseOf(period > 1 ? sweepSeasons(rest, [period], false) : rest) / length;
  const own = Math.max(0, varianceOf(meansOf(rest)) - noise);
  return 1 / (1 + (own / noise / LEVEL_RATIO) ** 2) || 0;
}

/** A steady, grown series takes only a part of even a season or a level that it needs: a blend with its own beats both. */
export function mostNeeds(rest: Float64Array, youth: number): { season: number; level: number } {
  const noise = noiseOf(rest) || 0;
  const most = (toTakeAll: number): number =>
    STEADY_SHARE + (1 - STEADY_SHARE) * Math.min(1, Math.max(2 * youth, noise / toTakeAll ** 2));
  return { season: most(NOISE_TO_TAKE_ALL.season), level: most(NOISE_TO_TAKE_ALL.level) };
}
