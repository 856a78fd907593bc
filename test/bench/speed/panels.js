// Training many series, which is the work that most users bring.
import { seededRandom } from '../../support/random.js';
import { readPanels } from '../panels/data.js';
import { configOf, loadPanel, storedBytes } from '../panels/through-proxy.js';
import { peakMegabytes } from '../process-stats.js';
import { inSeconds, report, timed, withProxy } from './harness.js';

const COPIES = 10;
const NOISE = 0.1;
const NO_HOLIDAYS = { holiday_region: null };

const ROWS = [
  ['chicago_stations', 'default config', NO_HOLIDAYS, 35],
  ['chicago_stations', 'with holidays', {}, 42],
  ['chicago_stations', 'fast, no evaluation', { ...NO_HOLIDAYS, method: 'fast', evaluate: false }, 5],
  ['prescriptions', 'default config', NO_HOLIDAYS, 3.5],
];

function noisyCopies({ series }) {
  const { normal } = seededRandom(1);
  const noisy = ({ ts, y }) => ({ ts, y: y * (1 + NOISE * normal()) });
  return Array.from({ length: COPIES }, (_, copy) =>
    series.map(({ family, member, rows }) => ({ family, member: `${member}_${copy}`, train: rows.map(noisy) })),
  ).flat();
}

function trainOn(client, config, where = 'true') {
  const input = `SELECT [family, member] AS key, ts, y FROM panel WHERE ${where}`;
  return client.query(`CREATE OR REPLACE FORECAST bench(TABLE(${input}), 'key', 'ts', 'y', $1)`, [config]);
}

export async function panels({ postgres, fit, panelsFolder }) {
  if (!panelsFolder) return console.log('panels: not run, for want of a folder of panels');
  for (const [name, what, more, most] of ROWS) {
    const [panel] = readPanels(panelsFolder, name);
    const series = noisyCopies(panel);
    const config = configOf(panel, more);
    const seconds = await withProxy(postgres, async (client) => {
      await loadPanel(client, series);
      // The first copy warms the proxy.
      await trainOn(client, config, "right(member, 2) = '_0'");
      return timed(() => trainOn(client, config));
    });
    const detail = `${inSeconds(seconds)} for ${series.length} series`;
    report(`${name}, ${what}: per 1,000 series`, (1000 * seconds) / series.length / fit, 'fits', { most }, detail);
  }
}

/** Five years of daily sales with a level, a trend, weekly and yearly patterns, noise, and promotions as a feature. */
const dailySales = (series) => `SELECT setseed(0.5);
  CREATE UNLOGGED TABLE daily AS
  SELECT shop, date '2019-01-01' + day AS ts, promo,
         round((20 + shop % 200) * (1 + day * (shop % 7 - 2) / 2e4::float8) * (1 + 0.3 * (day % 7 > 3)::int)
           * (1 + 0.2 * sin(day / 58.13::float8 + shop % 3)) * (1 + 0.4 * promo::int) * (0.8 + 0.4 * random())) AS y
    FROM (SELECT shop, day, random() < 0.05 AS promo
            FROM generate_series(1, ${series}) shop, generate_series(0, 1825) day) days`;

export async function daily({ postgres, fit, dailySeries }) {
  await postgres.query(dailySales(dailySeries));
  await withProxy(postgres, async (client, proxy) => {
    const seconds = await timed(() =>
      client.query("CREATE OR REPLACE FORECAST bench(TABLE(daily), 'shop', 'ts', 'y')"),
    );
    const work = `${dailySeries.toLocaleString('en')} daily series of five years with one feature`;
    report(work, seconds / fit, 'fits', {}, inSeconds(seconds));
    report('  peak memory', peakMegabytes(proxy), 'MB');
    report('  model size', (await storedBytes(client, 'bench')) / 2 ** 20, 'MB');
    await client.query('DROP FORECAST bench; DROP TABLE daily');
  });
}
