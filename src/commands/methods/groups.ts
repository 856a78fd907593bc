/** Which series FORECAST_TOTALS adds up. */
import { badInput } from '../../common/errors.js';
import { forEachInSlices } from '../../common/slices.js';
import { formatFrequency } from '../../engine/calendar/frequency.js';
import { keyPrefixes, mayHaveParts } from '../../storage/key-prefixes.js';
import type { OpenModel } from '../../storage/models/reader.js';
import { describeKey, rankKeys, type SeriesKey } from '../../storage/series-key.js';
import type { Value } from '../../syntax/nodes.js';
import { badArgument, evaluateCount } from '../arguments/values.js';
import type { Context } from '../context.js';
import { extentOf, type HorizonRequest } from './request.js';
import type { TrainedSeries } from './series.js';

/** More parts than any key has, and still an int4. */
const MOST_PARTS = 1_000_000;

export interface Groups {
  /** The same series, group by group. */
  readonly request: HorizonRequest;
  /** By a series' place in that request. Groups are numbered in the order of their keys. */
  readonly groupOf: readonly number[];
  readonly keys: readonly SeriesKey[];
}

async function prefixesOf(
  model: OpenModel,
  series: readonly TrainedSeries[],
  value: Value,
  context: Context,
): Promise<{ prefixes: readonly SeriesKey[]; ranks: Uint32Array }> {
  const level = await evaluateCount(value, 'SERIES_LEVEL', 0, context);
  if (level === 0) return { prefixes: series.map(() => null), ranks: new Uint32Array(series.length) };
  const type = model.header.series?.type;
  const keys = series.map(({ key }) => key);
  const prefixes =
    type && mayHaveParts(type) && (await keyPrefixes(context.client, keys, type, Math.min(level, MOST_PARTS)));
  if (!prefixes || prefixes.includes(undefined)) {
    throw badArgument(
      `SERIES_LEVEL ${level} needs series keys that are arrays, and model "${model.location.name}" has ${type ? 'others' : 'no series column'}`,
      value,
      'SERIES_LEVEL => 0 adds up all series. For levels between, train on a key such as [region, product].',
    );
  }
  return { prefixes: prefixes as SeriesKey[], ranks: await rankKeys(context.client, prefixes as SeriesKey[], type) };
}

async function checkFrequencies(model: OpenModel, { request, groupOf }: Groups, signal: AbortSignal): Promise<void> {
  let first: { group: number; key: SeriesKey; frequency: string } | undefined;
  await forEachInSlices(request.series, signal, (series, place) => {
    const extent = extentOf(model, series);
    if (extent === null) return;
    const frequency = formatFrequency(extent.grid.layout.frequency);
    if (first?.group !== groupOf[place]) first = { group: groupOf[place], key: series.key, frequency };
    if (first.frequency === frequency) return;
    throw badInput(
      `series that are added up need one frequency, but ${describeKey(first.key)} has ${first.frequency} and ${describeKey(series.key)} has ${frequency}`,
      `Train the model with one, as in CONFIG_OBJECT => {'frequency': '${first.frequency}'}, or leave SERIES_LEVEL out.`,
    );
  });
}

export async function groupSeries(
  model: OpenModel,
  given: HorizonRequest,
  level: Value,
  context: Context,
): Promise<Groups> {
  const { prefixes, ranks } = await prefixesOf(model, given.series, level, context);
  const order = [...ranks.keys()].sort((one, other) => ranks[one] - ranks[other]);
  const keys: SeriesKey[] = [];
  for (const place of order) keys[ranks[place]] ??= prefixes[place];
  const { rows } = given;
  const request: HorizonRequest = {
    ...given,
    series: order.map((place) => given.series[place]),
    stepsOf: (place) => given.stepsOf(order[place]),
    rows:
      rows &&
      ((places, signal) =>
        rows(
          places.map((place) => order[place]),
          signal,
        )),
  };
  const groups = { request, groupOf: order.map((place) => ranks[place]), keys };
  await checkFrequencies(model, groups, context.client.signal);
  return groups;
}
