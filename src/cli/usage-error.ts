/** A mistake that the user can fix. It is printed as one line, with no stack. */
export class UsageError extends Error {}

export function messageOf(error: unknown): string {
  // A connection to a name with several addresses fails with one error each, and no message of its own.
  if (error instanceof AggregateError) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
