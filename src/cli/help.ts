import { COMMANDS, type Command } from './commands.js';
import { labelOf, variableOf } from './settings/parse.js';
import { alignColumns } from './text-table.js';

function indented(rows: readonly string[][]): string {
  return alignColumns(rows)
    .map((line) => `  ${line}`)
    .join('\n');
}

export function generalHelp(): string {
  return `pg-forecast: SQL forecasting for any Postgres

Usage: pg-forecast COMMAND [flags]

${indented([...COMMANDS].map(([name, { summary }]) => [name, summary]))}

"pg-forecast COMMAND --help" lists a command's flags, and "pg-forecast --version" prints the version.`;
}

export function commandHelp(name: string, { synopsis, summary, settings }: Command): string {
  const rows = Object.entries(settings).flatMap(([flag, setting]) => [
    [
      `${labelOf(flag, setting)} ${setting.placeholder ?? ''}`,
      setting.default ? `${setting.description} (default: ${setting.default})` : setting.description,
    ],
    ['', `[${variableOf(flag)}]`],
  ]);
  return `Usage: pg-forecast ${name} ${synopsis}

${summary}. A flag wins over its environment variable, shown in brackets.

${indented(rows)}`;
}
