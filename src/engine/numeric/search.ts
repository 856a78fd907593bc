/** A gain smaller than this share of the loss may be rounding, which depends on the target's unit. */
const LEAST_GAIN = 1e-6;
const MOST_SWEEPS = 6;

/** The values that a parameter may take, in order, and the one to try first. */
export interface Ladder {
  readonly rungs: readonly number[];
  readonly start: number;
}

export const fixed = (value: number): Ladder => ({ rungs: [value], start: value });

/**
 * Minimises `loss` by moving one parameter at a time along its ladder. Smoothing losses are flat near their minimum,
 * so this does as well as a continuous search in a fraction of the evaluations, and rounding cannot move the result.
 */
export function climbDown<Name extends string>(
  ladders: Readonly<Record<Name, Ladder>>,
  loss: (parameters: Readonly<Record<Name, number>>) => number,
): Record<Name, number> {
  const names = Object.keys(ladders) as Name[];
  const parameters = {} as Record<Name, number>;
  for (const name of names) parameters[name] = ladders[name].start;
  let lowest = loss(parameters);

  const walk = (name: Name, direction: number): boolean => {
    const { rungs } = ladders[name];
    const start = parameters[name];
    let best = start;
    for (let rung = rungs.indexOf(start) + direction; rung >= 0 && rung < rungs.length; rung += direction) {
      parameters[name] = rungs[rung];
      const candidate = loss(parameters);
      if (!(candidate < lowest * (1 - LEAST_GAIN))) break;
      lowest = candidate;
      best = rungs[rung];
    }
    parameters[name] = best;
    return best !== start;
  };

  let settled = 0;
  for (let turn = 0; settled < names.length && turn < MOST_SWEEPS * names.length; turn++) {
    const name = names[turn % names.length];
    settled = walk(name, 1) || walk(name, -1) ? 1 : settled + 1;
  }
  return parameters;
}
