import { badInput, type SqlError } from '../../common/errors.js';
import { forEachInSlices } from '../../common/slices.js';
import type { SqlText } from '../../common/sql-text.js';
import type { TimestampKind } from '../../engine/types.js';
import type { Budget } from '../budget.js';
import type { Connection } from '../connection.js';
import { checkKeyType } from '../key-check.js';
import { portableSetting, withSetting } from '../portable-text.js';
import { type KeyType, keyTextSql, rankKeys, type SeriesKey, withSchemas } from '../series-key.js';
import type { CategoryList } from './categories.js';
import { collatedKeyType, type InputColumn } from './columns.js';
import { CopyDecoder } from './copy-decoder.js';
import { Encoding, type Field } from './fields.js';
import { RowStore } from './row-store.js';

export interface InputPlan {
  readonly from: SqlText;
  readonly series: InputColumn | null;
  /** For rows that go with a model: its key type, which then decides which keys are equal. */
  readonly modelKeyType?: KeyType;
  readonly time: Field;
  readonly target: Field | null;
  readonly features: readonly Field[];
  /** A category that is read with the rows, but is no feature. */
  readonly label?: Field;
  /** Called as rows come, with their count so far. It throws to stop the reading. */
  readonly checkRowCount?: (count: number) => void;
  readonly mayBeEmpty?: boolean;
}

/** The input, grouped by series. Series are numbered from 0, in the order of their keys. */
export interface InputSeries {
  readonly keys: readonly SeriesKey[];
  /** Null without a series column. */
  readonly keyType: KeyType | null;
  readonly rows: RowStore;
  /** The series that hold a value that cannot be used. */
  readonly failures: Map<number, SqlError>;
  readonly rowsWithoutTime: number;
  /** By feature. */
  readonly categories: readonly CategoryList[];
  /** The texts of the plan's `label`. */
  readonly labels: CategoryList | null;
  /** What a text column of times turned out to hold. */
  readonly textTimeKind: TimestampKind | null;
}

function copySql(connection: Connection, plan: InputPlan, fields: readonly Field[]): SqlText {
  // Binary COPY sends text in the client's encoding, but keys and categories must not depend on it.
  const asUtf8 = (text: string): string => (connection.codec.isUtf8 ? text : `pg_catalog.convert_to(${text}, 'UTF8')`);
  const key = plan.series ? [asUtf8(keyTextSql(plan.series.alias, plan.series.keyType))] : [];
  const values = fields.map(({ sql, encoding }) => (encoding >= Encoding.timeText ? asUtf8(sql) : sql));
  return [`COPY (SELECT ${[...key, ...values].join(', ')} FROM `, plan.from, ') TO STDOUT (FORMAT binary)'];
}

/** One key for each rank. Of equal keys the least in bytes stands, whatever the order of the rows. */
async function keysByRank(keys: readonly SeriesKey[], ranks: Uint32Array, signal: AbortSignal): Promise<SeriesKey[]> {
  const ranked = new Array<SeriesKey>(ranks.reduce((most, rank) => Math.max(most, rank + 1), 0)).fill(null);
  await forEachInSlices(keys, signal, (key, index) => {
    const rival = ranked[ranks[index]];
    if (rival === null || (key !== null && key.compare(rival) < 0)) ranked[ranks[index]] = key;
  });
  return ranked;
}

async function keyTypeOf(connection: Connection, { series, modelKeyType, from }: InputPlan): Promise<KeyType | null> {
  if (series === null) return null;
  return modelKeyType ?? checkKeyType(connection, await collatedKeyType(connection, series, from), series.name);
}

export async function readInput(connection: Connection, plan: InputPlan, budget: Budget): Promise<InputSeries> {
  const { series } = plan;
  const keyType = await keyTypeOf(connection, plan);
  const fields = [plan.time, plan.target, ...plan.features, plan.label].filter((field) => field != null);
  const rows = new RowStore(plan.target !== null, fields.length, plan.label !== undefined);
  const decoder = new CopyDecoder(series !== null, fields, rows);
  await withSetting(connection, portableSetting(series?.keyType.name ?? ''), () =>
    connection.copyOut(copySql(connection, plan, fields), (chunk) => {
      const { heldBytes, heapBytes } = decoder;
      decoder.push(chunk);
      plan.checkRowCount?.(rows.rowCount + decoder.rowsWithoutTime);
      budget.chargeInput(Math.max(chunk.length, decoder.heldBytes - heldBytes));
      budget.chargeHeap(decoder.heapBytes - heapBytes);
    }),
  );
  if (rows.rowCount === 0 && !plan.mayBeEmpty) {
    const cause = decoder.rowsWithoutTime > 0 ? ` with a value in column "${plan.time.column}"` : '';
    throw badInput(`the input has no rows${cause}`, 'Run the input query by itself, to see what it gives this role.');
  }

  decoder.timeText.checkOrder();
  const ranks = keyType ? await rankKeys(connection, decoder.keys, keyType) : Uint32Array.of(0);
  const keys = await keysByRank(decoder.keys, ranks, connection.signal);
  await rows.group(ranks, keys.length, connection.signal);
  return {
    keys: keyType && !plan.modelKeyType ? await withSchemas(connection, keys, keyType) : keys,
    keyType,
    rows,
    failures: new Map([...decoder.failures].map(([index, failure]) => [ranks[index], failure])),
    rowsWithoutTime: decoder.rowsWithoutTime,
    categories: plan.features.map((field) => decoder.categories[fields.indexOf(field)]),
    labels: plan.label ? decoder.categories[fields.length - 1] : null,
    textTimeKind: decoder.timeText.kind,
  };
}
