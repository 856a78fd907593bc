/** Both have the same engine, storage and methods. Each has its own statements, and its own privilege to create. */
export const MODEL_CLASSES = ['FORECAST', 'ANOMALY_DETECTION'] as const;
export type ModelClass = (typeof MODEL_CLASSES)[number];
