// The methods that follow a forecast, each against FORECAST.
import { peakMegabytes } from '../process-stats.js';
import { createSql, hourlyTable, inSeconds, medianSeconds, report, withProxy } from './harness.js';

const UNEVALUATED = "{'evaluate': false}";

/** On a fresh proxy, so that the peak is the call's own. */
function measure(postgres, call, runs) {
  return withProxy(postgres, async (client, proxy) => {
    const run = () => medianSeconds(runs, () => client.query(`CALL ${call}`));
    await run();
    return { seconds: await run(), megabytes: peakMegabytes(proxy) };
  });
}

export async function questions({ postgres }) {
  await withProxy(postgres, async (client) => {
    await client.query(createSql('crowd', await hourlyTable(postgres, 10_000, 200), UNEVALUATED));
    await client.query(createSql('lone', await hourlyTable(postgres, 1, 2000), UNEVALUATED));
  });
  const compare = async (work, call, plainCall, runs, most) => {
    const [asked, plain] = [await measure(postgres, call, runs), await measure(postgres, plainCall, runs)];
    const detail = `${inSeconds(asked.seconds)} against ${inSeconds(plain.seconds)}`;
    report(`${work}, over FORECAST`, asked.seconds / plain.seconds, 'times', { most }, detail);
    return asked.megabytes / plain.megabytes;
  };
  const total = 'crowd!FORECAST_TOTALS(28, SERIES_LEVEL => 0)';
  report('  peak memory', await compare('grand total of 10,000 series', total, 'crowd!FORECAST(28)', 3, 5), 'times');
  await compare('EXPLAIN_FORECAST of one series', 'lone!EXPLAIN_FORECAST(28)', 'lone!FORECAST(28)', 300, 3);
}
