import type { Member } from '../member.js';
import { Path, readPath } from '../stored/path.js';

/** What a series too short to learn from gets. */
export const lastValue: Member = {
  name: 'last_value',
  usesFeatures: false,
  prior: () => 0,
  fit: ({ values }) => ({ startAt: (origin) => new Path({ level: values[origin - 1] }) }),
  read: readPath,
};
