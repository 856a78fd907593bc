import { execFileSync } from 'node:child_process';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { from as copyFrom } from 'pg-copy-streams';
import { listSets, readSeries } from '../accuracy/data.js';
import { cpuSeconds } from '../process-stats.js';
import { createSql, DEFAULT, inSeconds, report, withProxy } from './harness.js';

const SAMPLE_EVERY = 20;

export async function monthly({ postgres, dataFolder }) {
  if (!dataFolder) return console.log('m3_monthly against R: not run, for want of a data folder');
  const [set] = listSets(dataFolder, 'm3_monthly');
  const all = [...readSeries(set, 'train').values()];
  const sample = all.filter((_, index) => index % SAMPLE_EVERY === 0);
  const input = sample.map((rows) => rows.map(({ y }) => y).join()).join('\n');
  const script = fileURLToPath(new URL('ets.R', import.meta.url));
  const etsSeconds = (Number(execFileSync('Rscript', [script], { input: `${input}\n` })) * all.length) / sample.length;

  const seconds = await withProxy(postgres, async (client, proxy) => {
    await client.query('CREATE TABLE monthly (shop text, ts date, y float8)');
    await pipeline([set.csv('train')], client.query(copyFrom('COPY monthly FROM STDIN (FORMAT csv, HEADER)')));
    const before = cpuSeconds(proxy);
    await client.query(`${createSql('monthly', 'monthly', DEFAULT)}; CALL monthly!FORECAST(${set.horizon})`);
    return cpuSeconds(proxy) - before;
  });
  const detail = `${inSeconds(seconds)} against ${inSeconds(etsSeconds)}, scaled from ${sample.length} series`;
  report("m3_monthly, default config: CPU time over R's ets", seconds / etsSeconds, 'times', { most: 0.05 }, detail);
}
