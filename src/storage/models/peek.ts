/** Looks at the headers of models that may be damaged, empty or being dropped, and leaves them unlocked if it can. */
import { SqlError } from '../../common/errors.js';
import { builtIn, qualify, quoteLiteral } from '../../common/sql-text.js';
import type { BinaryRow, Connection } from '../connection.js';
import type { FoundModel } from './catalog.js';
import { decodeHeader, type ModelHeader } from './format.js';
import { headerSql } from './header.js';

export type ModelTable = Pick<FoundModel, 'oid' | 'schema' | 'table'>;

/** Gives `onRow` an OID, and what `headerSql` finds there, for each table that still exists. */
type HeaderReader = (
  connection: Connection,
  tables: readonly ModelTable[],
  onRow: (row: BinaryRow) => void,
) => Promise<unknown>;

const TABLES_PER_QUERY = 100;
const CURSOR = 'pg_forecast:headers';

/** Postgres has room for a few thousand locks, and frees one early only when a subtransaction is rolled back. */
const readAndUnlock: HeaderReader = (connection, tables, onRow) => {
  const body = builtIn`DECLARE
      model pg_catalog.oid; header pg_catalog.bytea; models pg_catalog.oid[]; headers pg_catalog.bytea[];
      target pg_catalog.text; result pg_catalog.refcursor := '${CURSOR}';
    BEGIN
      FOREACH model IN ARRAY '{${tables.map(({ oid }) => oid).join()}}'::oid[] LOOP
        BEGIN
          target := model::regclass;
          CONTINUE WHEN target = model::text;
          EXECUTE format(${quoteLiteral(headerSql('%1$s'))}, target) INTO header;
          models := array_append(models, model);
          headers := array_append(headers, header);
          RAISE no_data_found;
        EXCEPTION WHEN no_data_found OR undefined_table OR invalid_schema_name OR insufficient_privilege THEN NULL;
        END;
      END LOOP;
      OPEN result FOR SELECT unnest(models), unnest(headers);
    END`;
  return Promise.all([
    connection.query(`DO ${quoteLiteral(body)}`),
    connection.queryBinary(`FETCH ALL FROM "${CURSOR}"`, [], onRow),
    connection.query(`CLOSE "${CURSOR}"`),
  ]);
};

/** For a role that may not use PL/pgSQL. */
const readAndKeepLocks: HeaderReader = async (connection, tables, onRow) => {
  // Asking for a table's size waits out a DROP that is under way, which would otherwise fail the whole listing.
  const dropped = await connection.query(
    builtIn`SELECT oid FROM unnest($1::oid[]) AS oid WHERE pg_relation_size(oid) IS NULL`,
    [`{${tables.map(({ oid }) => oid)}}`],
  );
  const selects = tables
    .filter(({ oid }) => !dropped.some(([gone]) => gone === oid))
    .map(({ oid, schema, table }) => builtIn`SELECT '${oid}'::oid, (${headerSql(qualify(schema, table))})`);
  if (selects.length > 0) await connection.queryBinary(selects.join(' UNION ALL '), [], onRow);
};

function headerOrNull(bytes: Buffer): ModelHeader | null {
  try {
    return decodeHeader(bytes, '');
  } catch (error) {
    if (error instanceof SqlError) return null;
    throw error;
  }
}

/** By OID. A damaged header is null, and a table that is empty or gone has no entry. */
export async function peekHeaders(
  connection: Connection,
  tables: readonly ModelTable[],
  onBytes?: (count: number) => void,
): Promise<Map<string, ModelHeader | null>> {
  const languages = await connection.query(
    builtIn`SELECT FROM pg_language WHERE lanname = 'plpgsql' AND has_language_privilege(oid, 'USAGE')`,
  );
  const read = languages.length > 0 ? readAndUnlock : readAndKeepLocks;
  const headers = new Map<string, ModelHeader | null>();
  for (let first = 0; first < tables.length; first += TABLES_PER_QUERY) {
    await read(connection, tables.slice(first, first + TABLES_PER_QUERY), ([oid, data]) => {
      if (data === null) return;
      onBytes?.(data.length);
      headers.set(String((oid as Buffer).readUInt32BE()), headerOrNull(data));
    });
  }
  return headers;
}

/** Null for a model that the caller cannot read. */
export async function peekHeader(connection: Connection, model: FoundModel): Promise<ModelHeader | 'empty' | null> {
  if (!model.wellFormed || !model.mayRead || model.isHidden) return null;
  const header = (await peekHeaders(connection, [model])).get(model.oid);
  return header === undefined ? 'empty' : header;
}
