/** Rises whenever the same rows would train to different forecasts. A model keeps the version that trained it. */
export const ALGORITHM_VERSION = 2;
