export { type Band, type Forecaster, readForecaster } from '../model/algorithm-1/forecaster.js';
export { type FitOptions, fitForecaster } from './forecaster.js';
