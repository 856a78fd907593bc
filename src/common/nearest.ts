/** Two neighbouring letters that changed places count as one edit. */
function editDistance(a: string, b: string): number {
  let beforePrevious: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      const substitution = previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = isSwap ? beforePrevious[j - 2] + 1 : substitution;
      current[j] = Math.min(substitution, swap, previous[j] + 1, current[j - 1] + 1);
    }
    [beforePrevious, previous] = [previous, current];
  }
  return previous[b.length];
}

const LONGEST_COMPARED = 100;
const LETTERS_PER_EDIT = 4;
const SHORTEST_PART = 3;

function isMistyped(word: string, meant: string): boolean {
  const length = Math.max(word.length, meant.length);
  return length > 1 && editDistance(word, meant) <= Math.max(1, length / LETTERS_PER_EDIT);
}

/** An abbreviation such as "periods" is far by edits, yet plainly means "forecasting_periods". */
function isPartOf(word: string, name: string): boolean {
  if (word.length < SHORTEST_PART) return false;
  return name.includes(word) || name.split(/[-_ ]/).some((part) => isMistyped(word, part));
}

/** The known name that a mistyped one most likely means, if any is near. */
export function nearName(typed: string, known: readonly string[]): string | undefined {
  const word = typed.slice(0, LONGEST_COMPARED).toLowerCase();
  const costs = known.map((name) => {
    const candidate = name.toLowerCase();
    const distance = editDistance(word, candidate);
    if (isMistyped(word, candidate)) return distance;
    const isNear = isPartOf(word, candidate) || (candidate.length >= SHORTEST_PART && word.startsWith(candidate));
    return isNear ? LONGEST_COMPARED + distance : Number.POSITIVE_INFINITY;
  });
  const least = Math.min(...costs);
  return Number.isFinite(least) ? known[costs.indexOf(least)] : undefined;
}

/** The end of a message about an unknown name: `; did you mean "x"?`, or nothing. */
export function didYouMean(typed: string, known: readonly string[], show = (name: string) => `"${name}"`): string {
  const name = nearName(typed, known);
  return name === undefined ? '' : `; did you mean ${show(name)}?`;
}
