import { Extrapolation, readExtrapolation } from '../../model/extrapolation.js';
import type { Member } from '../member.js';

/** What a series too short to learn from gets. */
export const lastValue: Member = {
  name: 'last_value',
  usesFeatures: false,
  prior: () => 0,
  fit: ({ values }) => ({ startAt: (origin) => new Extrapolation({ level: values[origin - 1] }) }),
  read: readExtrapolation,
};
