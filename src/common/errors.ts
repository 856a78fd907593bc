/** The SQLSTATEs that we raise, under Postgres's own condition names. */
export const SqlState = {
  connectionFailure: '08006',
  protocolViolation: '08P01',
  featureNotSupported: '0A000',
  invalidParameterValue: '22023',
  untranslatableCharacter: '22P05',
  readOnlySqlTransaction: '25006',
  invalidAuthorizationSpecification: '28000',
  dependentObjectsStillExist: '2BP01',
  invalidSchemaName: '3F000',
  serializationFailure: '40001',
  insufficientPrivilege: '42501',
  syntaxError: '42601',
  ambiguousColumn: '42702',
  undefinedColumn: '42703',
  undefinedObject: '42704',
  duplicateObject: '42710',
  wrongObjectType: '42809',
  undefinedFunction: '42883',
  undefinedParameter: '42P02',
  tooManyConnections: '53300',
  programLimitExceeded: '54000',
  objectNotInPrerequisiteState: '55000',
  queryCanceled: '57014',
  adminShutdown: '57P01',
  cannotConnectNow: '57P03',
  systemError: '58000',
  internalError: 'XX000',
  dataCorrupted: 'XX001',
} as const;

export interface ErrorDetails {
  readonly hint?: string;
  readonly detail?: string;
  /** Zero-based index into the user's statement text, in UTF-16 units. */
  readonly offset?: number;
}

/** An error as plain data, which survives the trip to and from a worker. */
export interface Failure extends ErrorDetails {
  readonly code: string;
  readonly message: string;
}

/** An error that reaches the client as a Postgres error. */
export class SqlError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }

  static from({ code, message, ...details }: Failure): SqlError {
    return new SqlError(code, message, details);
  }

  toFailure(): Failure {
    return { code: this.code, message: this.message, ...this.details };
  }
}

export function badInput(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message, { hint });
}

export function messageOf(error: unknown): string {
  // A connection to a name with several addresses fails with one error each, and no message of its own.
  if (error instanceof AggregateError) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}
