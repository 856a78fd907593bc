export { type FitOptions, fitForecaster } from './fit.js';
export { type Band, type Forecaster, readForecaster } from './stored/forecaster.js';
