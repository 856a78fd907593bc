import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { createSql, DEFAULT, hourlyTable, inSeconds, medianSeconds, report, withProxy } from './harness.js';

const psql = (url, sql) => promisify(execFile)('psql', [url, '-XAtq', '-o', '/dev/null', '-c', sql]);

export function forecasting({ postgres }) {
  return withProxy(postgres, async (client, proxy) => {
    await client.query(createSql('lone', await hourlyTable(postgres, 1, 200), DEFAULT));
    await client.query(createSql('crowd', await hourlyTable(postgres, 10_000, 200), DEFAULT));
    let call = 0;
    const thirtySteps = (model, series) =>
      medianSeconds(500, () => client.query(`CALL ${model}!FORECAST(${1 + ((call++ * 37) % series)}, 30)`));
    await thirtySteps('lone', 1);
    const [lone, crowd] = [await thirtySteps('lone', 1), await thirtySteps('crowd', 10_000)];
    report('30 steps of one series, of 10,000 against of one', crowd / lone, 'times', { most: 2 });
    report('  of 10,000', crowd * 1000, 'ms', { most: 5 });

    await client.query(createSql('hundred', await hourlyTable(postgres, 100, 2000), DEFAULT));
    for (const [shape, method] of [
      ['10,000 series', 'crowd!FORECAST(100)'],
      ['100 series', 'hundred!FORECAST(10000)'],
    ]) {
      await client.query(`CREATE OR REPLACE TABLE stored AS SELECT * FROM TABLE(${method})`);
      await client.query('VACUUM stored');
      const stored = await medianSeconds(3, () => psql(postgres.url, 'SELECT * FROM stored'));
      const computed = await medianSeconds(3, () => psql(proxy.url, `CALL ${method}`));
      const detail = `${inSeconds(computed)} against ${inSeconds(stored)}`;
      report(`a million rows of ${shape}, over a SELECT of them`, computed / stored, 'times', { most: 3 }, detail);
    }
  });
}
