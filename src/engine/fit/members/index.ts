import type { Member } from '../member.js';
import { autoregression } from './autoregression.js';
import { dampedTrend } from './damped-trend.js';
import { intermittentDemand } from './intermittent.js';
import { localLevel } from './local-level.js';
import { plateau } from './plateau.js';
import { pooled } from './pooled.js';
import { randomWalk } from './random-walk.js';
import { seasonalNaive } from './seasonal-naive.js';
import { structural } from './structural.js';
import { surface } from './surface.js';
import { theta } from './theta.js';
import { trees } from './trees.js';

export const MEMBERS: readonly Member[] = [
  seasonalNaive,
  trees,
  theta,
  dampedTrend,
  localLevel,
  autoregression,
  intermittentDemand,
  structural,
  plateau,
  pooled,
  randomWalk,
  surface,
];
