import { messageOf } from '../common/errors.js';

/** A mistake that the user can fix. It is printed as one line, with no stack. */
export class UsageError extends Error {}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

const FILE_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  EEXIST: 'it is a file',
  ENOTDIR: 'part of the path is a file',
  EROFS: 'the file system is read-only',
};

export function describeFileError(error: unknown): string {
  return FILE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error);
}
