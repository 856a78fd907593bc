import { Anchor } from '../../../model/trees/anchor.js';
import type { InputKind } from '../../../model/trees/summary.js';
import type { Examples } from './examples.js';

/** Anchors are compared on about this many examples. */
const COMPARED_ROWS = 1000;

function lossOf(examples: Examples, level: number, shape: number | null, isRobust: boolean): number {
  const { count, width, inputs, target, weights } = examples;
  const stride = Math.ceil(count / COMPARED_ROWS);
  let loss = 0;
  for (let row = 0; row < count; row += stride) {
    const error = target[row] - inputs[row * width + level] - (shape === null ? 0 : inputs[row * width + shape]);
    loss += weights[row] * (isRobust ? Math.abs(error) : error * error);
  }
  return loss;
}

/** The anchor with the least absolute error, or squared error if it is not to be robust. */
export function chooseAnchor(examples: Examples, kinds: readonly InputKind[], isRobust: boolean): Anchor {
  const indexesOf = (wanted: InputKind): number[] => [...kinds.keys()].filter((index) => kinds[index] === wanted);
  const shapes = kinds.includes('shape') ? indexesOf('shape') : [null];
  const pairs = indexesOf('level').flatMap((level) => shapes.map((shape) => ({ level, shape })));
  const losses = pairs.map(({ level, shape }) => lossOf(examples, level, shape, isRobust));
  // A tie goes to the longest memory, or a first sale in the last step would be repeated for ever.
  const { level, shape } = pairs[losses.lastIndexOf(Math.min(...losses))];
  return new Anchor(kinds, level, shape);
}
