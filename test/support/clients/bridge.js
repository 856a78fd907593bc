// Drives a client in another language, through a small program in test/clients/bridges. A request is one line of
// URL-encoded words: the operation, the SQL, then each value after `i` (integer) or `s` (string). The answer is one
// line of JSON, `{"rows": [...]}` or `{"code": ..., "message": ...}`. `cancel` is acted on at once, and has no answer.
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { startProcess } from '../processes.js';

/** Debian's, since that is the one that sees Debian's packages. */
export const PYTHON = '/usr/bin/python3';
export const JAVA_FLAGS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', '/usr/share/java/postgresql.jar'];

const OPERATIONS = ['query', 'reuse', 'page', 'script', 'begin', 'commit', 'rollback'];

const bridgeFile = (name) => fileURLToPath(new URL(`../../clients/bridges/${name}`, import.meta.url));
const tagged = (value) => `${typeof value === 'number' ? 'i' : 's'}${value}`;

function connectBridge(command, args) {
  const bridge = startProcess(command, args, { env: { PYTHONDONTWRITEBYTECODE: '1' } });
  const answers = createInterface({ input: bridge.child.stdout })[Symbol.asyncIterator]();
  // A bridge that has died is reported by the read, with its output.
  bridge.child.stdin.on('error', () => {});
  const send = (...words) => bridge.child.stdin.write(`${words.map(encodeURIComponent).join(' ')}\n`);

  async function request(operation, sql = '', values = []) {
    send(operation, sql, ...values.map(tagged));
    const { value, done } = await answers.next();
    if (done) throw new Error(`${command} ended:\n${(await bridge.exited).stderr}`);
    const { rows, code, message } = JSON.parse(value);
    if (!rows) throw Object.assign(new Error(message), { code });
    return rows;
  }

  return {
    ...Object.fromEntries(OPERATIONS.map((name) => [name, (sql, values) => request(name, sql, values)])),
    cancel: () => send('cancel', ''),
    close: () => bridge.kill(),
  };
}

export function pythonDriver(name, placeholder, file, ...options) {
  return { name, placeholder, connect: (url) => connectBridge(PYTHON, [bridgeFile(file), url, ...options]) };
}

export const jdbc = {
  name: 'JDBC',
  placeholder: () => '?',
  connect(url) {
    const { host, pathname, username, password } = new URL(url);
    const jdbcUrl = `jdbc:postgresql://${host}${pathname}?user=${username}&password=${password}`;
    return connectBridge('java', [...JAVA_FLAGS, bridgeFile('JdbcBridge.java'), jdbcUrl]);
  },
};
