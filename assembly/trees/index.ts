export { boost, scratchBytes, setLoss, setShape, setTable } from './boost';
export { predict } from './predict';
