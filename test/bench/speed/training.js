import { peakMegabytes } from '../process-stats.js';
import {
  createSql,
  DEFAULT,
  FAST,
  hourlyTable,
  inSeconds,
  medianSeconds,
  report,
  timed,
  withProxy,
} from './harness.js';

async function measure(postgres, table, config, { runs = 1, threads = 2 } = {}) {
  const run = async (client, proxy) => {
    const create = () => client.query(createSql('bench', table, config));
    const first = await timed(create);
    const seconds = runs > 1 ? await medianSeconds(runs, create) : first;
    await client.query('DROP FORECAST bench');
    return { first, seconds, megabytes: peakMegabytes(proxy) };
  };
  return withProxy(postgres, run, threads);
}

const described = ({ seconds, megabytes }) => `${inSeconds(seconds)}, ${Math.round(megabytes)} MB`;

export async function training({ postgres, fit }) {
  const one = await hourlyTable(postgres, 1, 100_000);
  for (const [name, config, most] of [
    ['fast, no evaluation', FAST, 0.7],
    ['default config', DEFAULT, 2],
  ]) {
    const base = await measure(postgres, one, config, { runs: 5 });
    const detail = `${described(base)}; the proxy's first took ${inSeconds(base.first)}`;
    report(`CREATE, 100,000 rows, ${name}`, base.seconds / fit, 'fits', { most }, detail);
    for (const [what, series, rows] of [
      ['rows', 1, 1_000_000],
      ['series', 10, 100_000],
    ]) {
      const larger = await measure(postgres, await hourlyTable(postgres, series, rows), config, { runs: 3 });
      report(`  ten times the ${what}: time`, larger.seconds / base.seconds, 'times', { most: 11 }, described(larger));
      report(`  ten times the ${what}: peak memory`, larger.megabytes / base.megabytes, 'times', { most: 11 });
    }
  }
}

export async function large({ postgres, fit }) {
  const hundred = await measure(postgres, await hourlyTable(postgres, 100, 100_000), FAST);
  report(
    '100 series x 100,000 rows, fast, no evaluation',
    hundred.seconds / fit,
    'fits',
    { most: 35 },
    described(hundred),
  );
  report('  peak memory', hundred.megabytes, 'MB', { most: 1500 });
  const long = await hourlyTable(postgres, 1, 5_000_000, true);
  for (const [name, config] of [
    ['fast, no evaluation', FAST],
    ['default config', DEFAULT],
  ]) {
    const result = await measure(postgres, long, config);
    report(`5 million rows with 5 features, ${name}`, result.seconds / fit, 'fits', {}, described(result));
    for (const series of [1000, 10_000, 100_000]) {
      const many = await measure(postgres, await hourlyTable(postgres, series, 100), config);
      const work = `${series.toLocaleString('en')} series x 100 rows, ${name}: per 1,000`;
      report(work, (1000 * many.seconds) / series / fit, 'fits', {}, described(many));
    }
  }
}

export async function threads({ postgres }) {
  const table = await hourlyTable(postgres, 120, 1000);
  const [one, two] = [
    await measure(postgres, table, DEFAULT, { threads: 1, runs: 3 }),
    await measure(postgres, table, DEFAULT, { runs: 3 }),
  ];
  const detail = `${inSeconds(one.seconds)} against ${inSeconds(two.seconds)}`;
  report(
    'two threads against one, 120 series x 1,000 rows',
    one.seconds / two.seconds,
    'times',
    { least: 1.7 },
    detail,
  );
}
