import { SqlError, SqlState } from './errors.js';

const MiB = 1024 * 1024;

export interface LimitDefinition {
  readonly flag: string;
  readonly default: number;
  /** The least that it can be set to, where that is not 1. */
  readonly least?: number;
  readonly description: string;
}

export const LIMITS = {
  inputBytes: { flag: 'max-input-bytes', default: 4096 * MiB, description: 'bytes that one statement may read' },
  totalInputBytes: {
    flag: 'max-total-input-bytes',
    default: 8192 * MiB,
    description: 'bytes that all running statements may hold together',
  },
  gridSteps: { flag: 'max-grid-steps', default: 20_000_000, description: 'time steps in one series, gaps included' },
  features: { flag: 'max-features', default: 500, description: 'feature columns in one model' },
  resultRows: { flag: 'max-result-rows', default: 10_000_000, description: 'rows in the result of one method' },
  adHocRows: {
    flag: 'max-adhoc-rows',
    default: 1_000_000,
    least: 0,
    description: 'input rows of a forecast with no model; 0 turns such forecasts off',
  },
  nesting: { flag: 'max-nesting', default: 64, description: 'depth of nested forecast syntax' },
  statementBytes: { flag: 'max-statement-bytes', default: MiB, description: 'length of a forecast statement' },
  preparedBytes: {
    flag: 'max-prepared-bytes',
    default: 8 * MiB,
    description: 'bytes of prepared forecast statements per connection',
  },
  keptResults: { flag: 'max-kept-results', default: 100, description: 'results kept per connection for RESULT_SCAN' },
  keptResultBytes: {
    flag: 'max-kept-result-bytes',
    default: 64 * MiB,
    description: 'bytes kept per connection for RESULT_SCAN',
  },
  connections: { flag: 'max-connections', default: 1000, description: 'client connections' },
} as const satisfies Record<string, LimitDefinition>;

export type LimitName = keyof typeof LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

export const DEFAULT_LIMITS = Object.fromEntries(
  Object.entries(LIMITS).map(([name, limit]) => [name, limit.default]),
) as Limits;

/** `what` starts the message: "the input is too large". */
export function limitExceeded(name: LimitName, limit: number, what: string): SqlError {
  const { flag, description } = LIMITS[name];
  const code = name === 'connections' ? SqlState.tooManyConnections : SqlState.programLimitExceeded;
  return new SqlError(code, `${what}: ${flag} is ${limit}`, {
    hint: `The proxy's --${flag} setting limits the ${description}.`,
  });
}
