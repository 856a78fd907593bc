// A dashboard's query: a forecast with no model, alone and while someone trains.
import { setTimeout as sleep } from 'node:timers/promises';
import { createSql, DEFAULT, hourlyTable, median, report, timed, withProxy } from './harness.js';

const SHOPS = 20;
const WARM_UP_RUNS = 40;
const RUNS = 100;
const QUERY = `SELECT * FROM TABLE(FORECAST(
  TABLE(SELECT day, sales FROM two_years WHERE shop = $1), 'day', 'sales', {'include_history': true}, FORECASTING_PERIODS => 28))`;

async function milliseconds(client, runs) {
  const times = [];
  for (let run = 0; run < runs; run++) times.push(1000 * (await timed(() => client.query(QUERY, [run % SHOPS]))));
  return times.sort((a, b) => a - b);
}

function reportTimes(work, times) {
  report(
    work,
    median(times),
    'ms',
    { most: 100 },
    `9 in 10 within ${Math.round(times[Math.floor(0.9 * times.length)])} ms`,
  );
}

export async function adhoc({ postgres }) {
  await postgres.query(`SELECT setseed(0.5);
    CREATE TABLE two_years AS
    SELECT shop, date '2023-01-01' + n AS day, 300 + n / 9.0 + 40 * sin(n * pi() / 3.5) + 60 * sin(n / 58.1 + shop) + 30 * random() AS sales
      FROM generate_series(0, ${SHOPS - 1}) shop, generate_series(0, 729) n;
    CREATE INDEX ON two_years (shop); ANALYZE two_years`);
  const crowd = await hourlyTable(postgres, 10_000, 500);
  await withProxy(postgres, async (client, proxy) => {
    await milliseconds(client, WARM_UP_RUNS);
    reportTimes('two years of one daily series, with no model', await milliseconds(client, RUNS));

    const trainer = await proxy.connect();
    let state = 'reading';
    trainer.on('notice', ({ message }) => {
      if (message.startsWith('training')) state = 'training';
    });
    trainer.on('error', () => {});
    const end = () => {
      state = 'ended';
    };
    trainer.query(createSql('crowd_of_others', crowd, DEFAULT)).then(end, end);
    while (state === 'reading') await sleep(100);
    const times = await milliseconds(client, RUNS);
    if (state === 'ended') throw new Error('the training ended before the measurement did');
    reportTimes('  while someone trains 10,000 series', times);
  });
}
