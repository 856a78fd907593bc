import { parseSettings, type SettingTable, type ValuesOf } from './settings/parse.js';
import { CHART, INSTALL_COMPAT, SERVE, WORKER } from './settings/tables.js';

export interface Command {
  readonly synopsis: string;
  readonly summary: string;
  readonly settings: SettingTable;
  run(args: readonly string[]): Promise<void>;
}

/** A command's code is loaded only once its settings have passed. */
function command<Table extends SettingTable>(
  about: { synopsis: string; summary: string; settings: Table },
  load: () => Promise<{ run(settings: ValuesOf<Table>): Promise<void> }>,
): Command {
  return {
    ...about,
    async run(args: readonly string[]): Promise<void> {
      const settings = parseSettings(about.settings, args, process.env);
      await (await load()).run(settings);
    },
  };
}

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  Object.entries({
    serve: command(
      { synopsis: '[--upstream URL] [flags]', summary: 'Run the proxy in front of Postgres', settings: SERVE },
      () => import('./serve/serve.js'),
    ),
    worker: command(
      { synopsis: '--redis URL --warehouse NAME [flags]', summary: 'Train for a warehouse', settings: WORKER },
      () => import('./worker.js'),
    ),
    chart: command(
      {
        synopsis: 'URL (--model NAME | --query SQL) [flags]',
        summary: 'Draw a forecast as a web page',
        settings: CHART,
      },
      () => import('./chart/chart.js'),
    ),
    'install-compat': command(
      {
        synopsis: 'URL',
        summary: 'Install the types and functions that Snowflake scripts expect',
        settings: INSTALL_COMPAT,
      },
      () => import('./install-compat.js'),
    ),
  }),
);
