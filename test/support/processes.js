import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { reapOnDeath } from '../../dist/cli/embedded/reaper.js';
import { waitFor } from './wait-for.js';

export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('PG_FORECAST_')));

/** Starts a program that cannot outlive the test process. `options` are those of `spawn`; `env` adds to ours. */
export function startProcess(command, args, options = {}) {
  const child = spawn(command, args, { ...options, env: { ...inherited, ...options.env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.on('error', (error) => {
    output.stderr += error.message;
  });
  const withdraw = child.pid && reapOnDeath({ pid: child.pid, signal: 'SIGKILL' });
  let ended = false;
  const exited = new Promise((resolve) => {
    child.on('close', (code, signal) => {
      ended = true;
      withdraw?.();
      resolve({ code, signal, ...output });
    });
  });
  const kill = (signal = 'SIGKILL') => {
    child.kill(signal);
    return exited;
  };
  return {
    child,
    pid: child.pid,
    /** Settles with `{ code, signal, stdout, stderr }`. */
    exited,
    stdout: () => output.stdout,
    logs: () => output.stderr,
    /** Gives the match, from either stream. Fails if the program ends first. */
    waitForOutput: (pattern) =>
      waitFor(() => {
        const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
        if (!match && ended) throw new Error(`${command} ended before printing ${pattern}:\n${output.stderr}`);
        return match;
      }, `${command} to print ${pattern}`),
    kill,
    stop: () => kill('SIGINT'),
  };
}

/** Runs a program, which must succeed, and gives its standard output. */
export async function outputOf(command, args, options) {
  const { code, stdout, stderr } = await startProcess(command, args, options).exited;
  assert.equal(code, 0, stderr || stdout);
  return stdout;
}

export function startCli(args, options) {
  return startProcess(process.execPath, [CLI, ...args], options);
}

/** Runs `pg-forecast` to its end, and gives `{ code, signal, stdout, stderr }`. */
export function runCli(args, options) {
  return startCli(args, options).exited;
}
