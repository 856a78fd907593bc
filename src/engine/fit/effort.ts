/** How much work goes into a series' members. */
export interface Effort {
  /** The most origins in the backtest, and the number of horizons that they span. */
  readonly origins: number;
  readonly horizons: number;
  /** False if the members are fitted once, before the backtest, and then only see the later steps. */
  readonly refits: boolean;
  readonly treeRounds: number;
  readonly learningRate: number;
  /** The most examples for the trees. A backtest's fit may make do with a share of them. */
  examples(steps: number, isBacktest: boolean): number;
  /** What the structure leaves of the year is slight, and worth trees only where there is time. */
  readonly hasYearlyTrees: boolean;
  readonly importanceRows: number;
  /** Of the fit to earlier years. */
  readonly sweeps: number;
}

export const THOROUGH: Effort = {
  origins: 40,
  horizons: 6,
  refits: true,
  treeRounds: 40,
  learningRate: 0.08,
  examples: () => 8000,
  hasYearlyTrees: true,
  importanceRows: 700,
  sweeps: 8,
};

/** For `method: fast`, whose backtest only sizes the intervals. */
export const QUICK: Effort = {
  ...THOROUGH,
  origins: 24,
  treeRounds: 20,
  learningRate: 0.15,
  examples: (steps, isBacktest) => Math.min(8000, Math.max(2400, steps)) >> (isBacktest ? 1 : 0),
  hasYearlyTrees: false,
};

/** For the same on the latest years of a daily series whose siblings have lent it their year. */
export const LIGHT: Effort = {
  ...QUICK,
  origins: 16,
  horizons: 4,
  refits: false,
  treeRounds: 10,
  learningRate: 0.2,
  examples: () => 800,
  importanceRows: 350,
  sweeps: 6,
};
