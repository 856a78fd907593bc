import type { Member } from '../member.js';
import { seasonalNaive } from './seasonal-naive.js';
import { trees } from './trees.js';

/** A member's position is its id in stored models: append, and never reorder or remove. */
export const MEMBERS: readonly Member[] = [seasonalNaive, trees];
