import { startProcess } from '../processes.js';
import { waitFor } from '../wait-for.js';
import { transactionsBy } from './node-drivers.js';

const FLAGS = ['--no-psqlrc', '--quiet', '--no-align', '--pset=footer=off', '--set=VERBOSITY=verbose'];
const DONE = 'end of answer';

function parseRows(text) {
  const [names, ...rows] = text
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split('|'));
  return rows.map((row) => Object.fromEntries(names.map((name, column) => [name, row[column]])));
}

/** psql reading its standard input, so that it splits the statements and fills in the variables itself. */
export const psql = {
  name: 'psql',
  placeholder: (n) => `:'p${n}'`,
  connect(url) {
    let running;
    let ended = true;

    function start() {
      running = startProcess('psql', [...FLAGS, url]);
      running.child.stdin.on('error', () => {});
      ended = false;
      running.exited.then(() => {
        ended = true;
      });
    }

    async function query(sql, values = [], fetchCount = 0) {
      // When it is not on a terminal, psql ends after Ctrl-C.
      if (ended) start();
      const [outputStart, logStart] = [running.stdout().length, running.logs().length];
      const variables = values.map((value, index) => `\\set p${index + 1} '${value}'\n`).join('');
      running.child.stdin.write(
        `\\set FETCH_COUNT ${fetchCount}\n${variables}${sql};\n\\echo ${DONE}\n\\warn ${DONE}\n`,
      );
      const answer = () => [running.stdout().slice(outputStart), running.logs().slice(logStart)];
      await waitFor(() => ended || answer().every((text) => text.includes(DONE)), 'psql to answer');
      const [output, log] = answer();
      const error = /ERROR: {2}(\w{5}): (.*)/.exec(log);
      if (error) throw Object.assign(new Error(error[2]), { code: error[1] });
      if (ended) throw new Error(`psql ended:\n${log}`);
      return parseRows(output.replace(DONE, ''));
    }

    return {
      query,
      reuse: query,
      page: (sql, values) => query(sql, values, 2),
      script: query,
      ...transactionsBy(query),
      cancel: () => running.child.kill('SIGINT'),
      close: () => running?.kill(),
    };
  },
};
