export { addRows, filterBackward, filterForward } from './filter';
export { addProducts } from './products';
export { multiply, sweep } from './sweep';
