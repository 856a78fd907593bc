import { badInput } from '../common/errors.js';

/** Snowflake's limit for an identifier. */
const MAX_NAME_LENGTH = 255;

/** The one spelling of a name. Case never matters, because SQL folds it and a command line does not. */
export function canonicalWarehouseName(name: string): string {
  if (name.trim() === '' || name.length > MAX_NAME_LENGTH || /[\p{Cc}\p{Cs}]/u.test(name)) {
    throw badInput(`a warehouse name must have 1 to ${MAX_NAME_LENGTH} characters, none of them a control character`);
  }
  return name.toLowerCase().normalize('NFC');
}
