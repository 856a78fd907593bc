import { parseArgs } from 'node:util';
import type { z } from 'zod';
import { didYouMean } from '../../common/nearest.js';
import { UsageError } from '../usage-error.js';

export interface Setting<Value = unknown> {
  readonly schema: z.ZodType<Value>;
  /** Names the value in help. A setting without one is a switch. */
  readonly placeholder?: string;
  readonly description: string;
  /** As a user would type it. */
  readonly default?: string;
  /** Given without a flag. A command has at most one. */
  readonly positional?: boolean;
  /** Its schema gets every value given, in place of the last. */
  readonly repeats?: boolean;
}

/** Keyed by the flag's name. */
export type SettingTable = Readonly<Record<string, Setting>>;
export type ValuesOf<Table extends SettingTable> = { readonly [Name in keyof Table]: z.output<Table[Name]['schema']> };

export function variableOf(name: string): string {
  return `PG_FORECAST_${name.toUpperCase().replaceAll('-', '_')}`;
}

export function labelOf(name: string, setting: Setting): string {
  return setting.positional ? name.toUpperCase() : `--${name}`;
}

function readArguments(table: SettingTable, args: readonly string[]): Map<string, string | string[]> {
  const positional = Object.keys(table).find((name) => table[name].positional);
  const flags = Object.keys(table).filter((name) => name !== positional);
  const options = Object.fromEntries(
    flags.map((name) => [name, { type: table[name].placeholder ? 'string' : 'boolean' } as const]),
  );
  const given = new Map<string, string | string[]>();
  for (const token of parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') {
      if (!positional || given.has(positional)) {
        throw new UsageError(`argument ${token.index + 1} after the command belongs to no flag; see --help`);
      }
      given.set(positional, token.value);
    } else if (token.kind === 'option') {
      if (!flags.includes(token.name)) {
        const advice = didYouMean(token.name, [...flags, 'help'], (flag) => `--${flag}`) || '; see --help';
        throw new UsageError(`unknown flag ${token.rawName}${advice}`);
      }
      // SQL may start with a comment, so only a lone word after two dashes is taken for the next flag.
      const lacksValue = token.value === undefined || (!token.inlineValue && /^--[\w-]+(=|$)/.test(token.value));
      if (table[token.name].placeholder && lacksValue) throw new UsageError(`${token.rawName} needs a value`);
      const value = token.value ?? 'true';
      given.set(token.name, table[token.name].repeats ? [given.get(token.name) ?? [], value].flat() : value);
    }
  }
  return given;
}

/** A flag wins over its variable, and an empty variable is unset. No error repeats a value: it may hold a password. */
export function parseSettings<Table extends SettingTable>(
  table: Table,
  args: readonly string[],
  env: NodeJS.ProcessEnv,
): ValuesOf<Table> {
  const given = readArguments(table, args);
  const values = Object.entries(table).map(([name, setting]) => {
    const fromEnv = env[variableOf(name)] || undefined;
    const result = setting.schema.safeParse(given.get(name) ?? fromEnv ?? setting.default);
    if (result.success) return [name, result.data];
    const source = fromEnv && !given.has(name) ? variableOf(name) : labelOf(name, setting);
    throw new UsageError(`${source} ${result.error.issues[0].message}`);
  });
  return Object.fromEntries(values);
}
