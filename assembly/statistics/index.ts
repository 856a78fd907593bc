export { autocovariance } from './autocovariance';
export { subtractFit, weightedProducts } from './observations';
