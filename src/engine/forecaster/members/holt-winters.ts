import { decompose } from '../components/decomposition.js';
import { LEVEL_RATES, PERSISTENCES, Smoother, trendingStart } from '../components/smoother.js';
import type { Member } from '../member.js';
import { fixed } from '../numeric/search.js';
import { Path, readPath } from '../stored/path.js';

const CYCLE_RATES = { rungs: [0.02, 0.05, 0.1, 0.15, 0.22, 0.3, 0.4, 0.55, 0.7], start: 0.15 };

/** Exponential smoothing of the level, the slope and up to two seasons together. */
export const holtWinters: Member = {
  name: 'holt_winters',
  usesFeatures: false,
  prior: ({ seasons }) => (seasons.length > 0 ? 1 : 0),
  fit: (history, end) => {
    const { adjusted, seasons } = decompose(history, end);
    const cycles = seasons.slice(-2).map(({ component, period }) => component.subarray(0, period));
    const start = { ...trendingStart(adjusted, end), cycles };
    // Where a cycle has many steps, the level moves slowly and errors persist.
    const isFine = (cycles[0]?.length ?? 0) > 12;
    const partsAt = new Smoother(history.values, history.observed, start).fit(end, {
      level: { rungs: LEVEL_RATES, start: isFine ? 0.02 : 0.2 },
      persistence: { rungs: PERSISTENCES, start: isFine ? 0.75 : 0.2 },
      shortCycle: cycles.length > 0 ? CYCLE_RATES : fixed(0),
      longCycle: cycles.length > 1 ? CYCLE_RATES : fixed(0),
      slope: { rungs: [0, 0.01, 0.03, 0.1], start: 0.01 },
      damping: fixed(0.98),
    });
    return { startAt: (origin) => new Path(partsAt(origin)) };
  },
  read: readPath,
};
