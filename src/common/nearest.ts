function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      const substitution = previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      current[j] = Math.min(substitution, previous[j] + 1, current[j - 1] + 1);
    }
    previous = current;
  }
  return previous[b.length];
}

const LONGEST_COMPARED = 100;

/** The known name that a mistyped one most likely means. */
export function nearest(typed: string, known: readonly string[]): string {
  const word = typed.slice(0, LONGEST_COMPARED).toLowerCase();
  const costs = known.map((name) => {
    const candidate = name.toLowerCase();
    const distance = editDistance(word, candidate);
    // An abbreviation such as "periods" is far by edits, yet plainly means "forecasting_periods".
    return word.length > 2 && candidate.includes(word) ? distance / LONGEST_COMPARED : distance;
  });
  return known[costs.indexOf(Math.min(...costs))];
}
