import { zeros } from './arrays.js';
import { statisticsKernel } from './statistics-kernel.js';

const LARGEST_KEPT_SIZE = 1 << 14;
const keptTurns = new Map<number, Float64Array>();

/** The first half of a circle's `size` points, clockwise from 1, as pairs of a cosine and a sine. */
function turnsFor(size: number): Float64Array {
  const kept = keptTurns.get(size);
  if (kept) return kept;
  const turns = new Float64Array(size);
  for (let at = 0; at < size; at += 2) {
    turns[at] = Math.cos((Math.PI * at) / size);
    turns[at + 1] = -Math.sin((Math.PI * at) / size);
  }
  if (size <= LARGEST_KEPT_SIZE) keptTurns.set(size, turns);
  return turns;
}

/** The correlation about `centre` of `values` with itself at lags 0 to `mostLag`, by Fourier transform. */
export function autocorrelation(values: Float64Array, mostLag: number, centre = 0): Float64Array {
  const size = 2 ** Math.ceil(Math.log2(values.length + mostLag + 1));
  return statisticsKernel.run((workspace) => {
    const turns = workspace.copyIn(turnsFor(size));
    const address = workspace.allocate(16 * size);
    const complex = workspace.float64.subarray(address / 8, address / 8 + 2 * size).fill(0);
    for (let index = 0; index < values.length; index++) complex[2 * index] = values[index] - centre;
    workspace.exports.autocovariance(address, size, turns);
    const correlations = zeros(mostLag + 1);
    const squares = complex[0];
    if (squares > 0) for (let lag = 0; lag <= mostLag; lag++) correlations[lag] = complex[2 * lag] / squares;
    return correlations;
  });
}
