export { addRows, combineColumns, filterBackward, filterForward } from './filter';
export { addProducts } from './products';
export { multiply, sweep } from './sweep';
