import { readFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';

const ROOT = new URL('../../', import.meta.url);
const META_COMMAND = /^(\\copy .*|.*\\gexec)$/m;

async function runPiece(client, piece) {
  const [, table, file, options] = /^\\copy (\w+) FROM '(.+)' (.*)/.exec(piece) ?? [];
  if (table) {
    await pipeline([readFileSync(new URL(file, ROOT))], client.query(copyFrom(`COPY ${table} FROM STDIN ${options}`)));
    return [];
  }
  if (!piece.endsWith('\\gexec')) return [await client.query(piece)].flat();
  const { rows } = await client.query({ text: piece.slice(0, -'\\gexec'.length), rowMode: 'array' });
  for (const statement of rows.flat()) await client.query(statement);
  return [];
}

/**
 * Runs SQL that may hold psql's \copy FROM and \gexec, each on a line of its own, since `npm test` has no psql.
 * Returns the rows of the last statement.
 */
export async function runScript(client, script) {
  const results = [];
  for (const piece of script.split(META_COMMAND)) {
    if (piece.trim() !== '') results.push(...(await runPiece(client, piece)));
  }
  return results.at(-1)?.rows ?? [];
}
