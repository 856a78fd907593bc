/** The standard normal distribution. */

const DENSITY_AT_ZERO = 1 / Math.sqrt(2 * Math.PI);
/** The series converges quickly below this score, and the continued fraction above it. */
const SERIES_LIMIT = 3;
const TERMS = 60;
/** Its tail, 6e-300, is about the smallest that a float holds in full. */
export const LARGEST_SCORE = 37;

function density(score: number): number {
  return DENSITY_AT_ZERO * Math.exp((-score * score) / 2);
}

/** The chance of a value above `score`, which is not negative. */
function tail(score: number): number {
  let sum = 0;
  if (score < SERIES_LIMIT) {
    for (let term = TERMS; term > 0; term--) sum = ((1 + sum) * score * score) / (2 * term + 1);
    return 0.5 - density(score) * score * (1 + sum);
  }
  for (let term = TERMS; term > 0; term--) sum = term / (score + sum);
  return density(score) / (score + sum);
}

export function normalProbability(score: number): number {
  return score < 0 ? tail(-score) : 1 - tail(score);
}

/** The inverse of `normalProbability`, by Newton's method on the tail's logarithm, which is concave. */
export function normalScore(probability: number): number {
  const wanted = Math.max(Math.min(probability, 1 - probability), tail(LARGEST_SCORE));
  let score = Math.sqrt(-2 * Math.log(2 * wanted));
  for (let round = 0; round < 6; round++) {
    const seen = tail(score);
    score += (Math.log(seen / wanted) * seen) / density(score);
  }
  return (probability < 0.5 ? -score : score) + 0;
}
