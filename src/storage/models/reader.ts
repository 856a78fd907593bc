import { forEachInSlices, mapInSlices } from '../../common/slices.js';
import { builtIn } from '../../common/sql-text.js';
import { TypeOid } from '../../wire/codes.js';
import { int32 } from '../../wire/fields.js';
import { type Budget, HEAP_PER_SERIES } from '../budget.js';
import { type BinaryRow, binaryParameter, type Connection, type Parameter } from '../connection.js';
import { checkKeyType } from '../key-check.js';
import { equalKeysSql, isBuiltIn, type KeyType, keysParameter, type SeriesKey, typedKeySql } from '../series-key.js';
import type { FoundModel, ModelLocation } from './catalog.js';
import { damaged, decodeSeries, type ModelHeader, type StoredSeries } from './format.js';
import { checkReadable, readHeader } from './header.js';

/** Far above any real series, and checked by Postgres, so that a forged row is never sent. */
const SERIES_SQL = builtIn`CASE WHEN octet_length(data) <= ${256 * 1024 * 1024} THEN data END`;

/** Another transaction replaced the model between our reading its header and its series. Start again. */
export class ModelReplaced extends Error {}

function seriesSql(model: ModelLocation, condition: string): string {
  return `SELECT ordinal, series, ${SERIES_SQL} FROM ONLY ${model.sql} WHERE ${condition}`;
}

/** The one row with this key, unchecked. It is asked for together with the header, whose query explains any failure. */
async function readEarly(connection: Connection, model: ModelLocation, key: Buffer): Promise<BinaryRow | undefined> {
  const rows: BinaryRow[] = [];
  const sql = `${seriesSql(model, builtIn`series = $1`)} LIMIT 2`;
  await connection.queryBinary(sql, [binaryParameter(TypeOid.bytea, key)], (row) => rows.push(row)).catch(() => {});
  return rows.length === 1 ? rows[0] : undefined;
}

function mapKey(key: SeriesKey): string | null {
  return key === null ? null : key.toString('latin1');
}

/** Bind parameters inside [a, b] arrive as text, so that ["7", "a"] must find [7, "a"]. */
function looseJson(value: string): string {
  const elements = builtIn`ARRAY(SELECT jsonb_array_elements_text(${value}))`;
  return builtIn`CASE WHEN jsonb_typeof(${value}) = 'array' THEN ${elements} ELSE ARRAY[${value} #>> '{}'] END`;
}

/** A model whose header the caller has just read. That read is the privilege check, so it is never skipped. */
export class OpenModel {
  private constructor(
    private readonly connection: Connection,
    private readonly budget: Budget,
    readonly location: FoundModel,
    readonly header: ModelHeader,
    private readonly earlyRow: BinaryRow | undefined,
  ) {}

  /** `likelyKey` is that of a series which will probably be asked for. Reading it now saves a round trip. */
  static async open(connection: Connection, budget: Budget, model: FoundModel, likelyKey?: Buffer): Promise<OpenModel> {
    checkReadable(model);
    const [header, earlyRow] = await Promise.all([
      readHeader(connection, model),
      likelyKey && readEarly(connection, model, likelyKey),
    ]);
    const stored = header.series;
    const series = stored && { ...stored, type: await checkKeyType(connection, stored.type, stored.column) };
    return new OpenModel(connection, budget, model, { ...header, series }, earlyRow);
  }

  /** In the order of their keys. */
  async allSeries(): Promise<StoredSeries[]> {
    const found = await this.read(builtIn`ordinal > 0`, []);
    const { seriesCount } = this.header;
    if (found.length !== seriesCount) throw await this.wrongCount(found.length);
    const ordered = new Array<StoredSeries | undefined>(seriesCount).fill(undefined);
    await forEachInSlices(found, this.connection.signal, (series) => {
      ordered[series.ordinal - 1] = series;
    });
    if (ordered.includes(undefined)) throw await this.mismatch('a series is missing from its table');
    return ordered as StoredSeries[];
  }

  /** The series for each key, where there is one. Only those rows are read. */
  async findSeries(keys: readonly SeriesKey[], type: KeyType): Promise<(StoredSeries | undefined)[]> {
    const { earlyRow } = this;
    if (keys.length === 1 && keys[0] && earlyRow?.[1]?.equals(keys[0])) return this.collect((onRow) => onRow(earlyRow));
    const { signal } = this.connection;
    const nullKey = keys.includes(null) ? builtIn` OR (series IS NULL AND ordinal > 0)` : '';
    const exact = await this.read(builtIn`series = ANY ($1)${nullKey}`, [await keysParameter(keys, signal)]);
    const byKey = new Map<string | null, StoredSeries>();
    await forEachInSlices(exact, signal, (series) => byKey.set(mapKey(series.key), series));
    const found = await mapInSlices(keys, signal, (key) => byKey.get(mapKey(key)));

    if (found.includes(undefined)) await this.findEqual(keys, found, (key) => typedKeySql(key, type));
    if (found.includes(undefined) && isBuiltIn(type, 'jsonb')) {
      await this.findEqual(keys, found, (key) => looseJson(typedKeySql(key, type)));
    }
    if (found.includes(undefined)) await this.checkCount();
    return found;
  }

  /** Fills the gaps in `found` with series whose key is spelled otherwise, such as 7.00 for 7, where just one is. */
  private async findEqual(
    keys: readonly SeriesKey[],
    found: (StoredSeries | undefined)[],
    valueSql: (key: string) => string,
  ): Promise<void> {
    const missing = keys.map((key, index) => (found[index] ? null : key));
    const pairs = await this.connection.query(
      `SELECT wanted.place, pg_catalog.min(stored.ordinal)
         FROM pg_catalog.unnest($1) WITH ORDINALITY AS wanted (key, place)
         JOIN ONLY ${this.location.sql} AS stored ON ${equalKeysSql(valueSql('stored.series'), valueSql('wanted.key'))}
        WHERE wanted.key IS NOT NULL AND stored.series IS NOT NULL
        GROUP BY wanted.place HAVING ${builtIn`count(*) = 1`}`,
      [await keysParameter(missing, this.connection.signal)],
    );
    if (pairs.length === 0) return;
    const ordinals = Buffer.from(`{${pairs.map(([, ordinal]) => ordinal)}}`);
    const rows = await this.read(builtIn`ordinal = ANY ($1::int4[])`, [binaryParameter(TypeOid.text, ordinals)]);
    const byOrdinal = new Map(rows.map((series) => [series.ordinal, series]));
    for (const [place, ordinal] of pairs) found[Number(place) - 1] = byOrdinal.get(Number(ordinal));
  }

  /** A series may seem unknown only because its row was deleted, or the model replaced. */
  private async checkCount(): Promise<void> {
    const [[count]] = await this.connection.query(builtIn`SELECT count(*) - 1 FROM ONLY ${this.location.sql}`);
    if (Number(count) !== this.header.seriesCount) throw await this.wrongCount(Number(count));
    if (await this.wasReplaced()) throw new ModelReplaced();
  }

  private read(condition: string, parameters: readonly Parameter[]): Promise<StoredSeries[]> {
    return this.collect((onRow) => this.connection.queryBinary(seriesSql(this.location, condition), parameters, onRow));
  }

  private async collect(readRows: (onRow: (row: BinaryRow) => void) => Promise<void> | void): Promise<StoredSeries[]> {
    const { id, seriesCount } = this.header;
    const found: StoredSeries[] = [];
    let intact = true;
    await readRows(([place, key, data]) => {
      this.budget.chargeInput((key?.length ?? 0) + (data?.length ?? 0));
      const ordinal = (place ?? int32(0)).readInt32BE();
      const series = data && ordinal > 0 && ordinal <= seriesCount ? decodeSeries(id, ordinal, key, data) : null;
      const failureBytes = series && 'failure' in series.outcome ? (data as Buffer).length : 0;
      this.budget.chargeHeap(HEAP_PER_SERIES + (key?.length ?? 0) + failureBytes);
      if (series) found.push(series);
      else intact = false;
    });
    if (!intact) throw await this.mismatch('a series fails its checksum');
    return found;
  }

  private wrongCount(count: number): Promise<Error> {
    return this.mismatch(`its table holds ${count} of ${this.header.seriesCount} series`);
  }

  private async mismatch(cause: string): Promise<Error> {
    return (await this.wasReplaced()) ? new ModelReplaced() : damaged(this.location.name, cause);
  }

  private async wasReplaced(): Promise<boolean> {
    return (await readHeader(this.connection, this.location)).id !== this.header.id;
  }
}
