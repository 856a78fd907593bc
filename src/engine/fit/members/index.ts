import type { Member } from '../member.js';
import { autoregression } from './autoregression.js';
import { dampedTrend } from './damped-trend.js';

import { intermittentDemand } from './intermittent.js';
import { lastValue } from './last-value.js';
import { localLevel } from './local-level.js';
import { seasonalNaive } from './seasonal-naive.js';
import { theta } from './theta.js';
import { trees } from './trees.js';

/** A member's position is its id in stored models: append, and never reorder or remove. */
export const MEMBERS: readonly Member[] = [
  seasonalNaive,
  trees,
  lastValue,
  theta,
  dampedTrend,
  localLevel,

  autoregression,
  intermittentDemand,
];
