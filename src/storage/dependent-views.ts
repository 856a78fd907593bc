/** The views that read a table, and how to carry them over to another table of the same name. */
import { builtIn, qualify, quoteIdentifier, quoteLiteral } from '../common/sql-text.js';
import type { Connection } from './connection.js';
import { withSetting } from './portable-text.js';

export interface DependentView {
  readonly oid: string;
  readonly name: string;
  /** Quoted and qualified. */
  readonly sql: string;
  readonly owner: string;
  readonly isMaterialized: boolean;
  readonly mayRedefine: boolean;
}

/** Parsing a constant of an array or row type runs the checks of any domain in it, as the caller. */
const HAS_CHECKED_CONSTANTS = builtIn`EXISTS (
  SELECT FROM pg_depend used JOIN pg_type t ON t.oid = used.refobjid
   WHERE used.classid = d.classid AND used.objid = d.objid AND used.refclassid = 'pg_catalog.pg_type'::regclass
     AND t.typtype <> 'e' AND (t.typtype <> 'b' OR t.typelem <> 0))`;

export async function viewsOver(connection: Connection, tableOid: string): Promise<DependentView[]> {
  const isOwn = builtIn`pg_get_userbyid(v.relowner) = current_user`;
  const rows = await connection.query(
    builtIn`SELECT DISTINCT v.oid, n.nspname, v.relname, pg_get_userbyid(v.relowner), v.relkind = 'm',
            v.relkind = 'v' AND pg_has_role(v.relowner, 'USAGE') AND NOT pg_is_other_temp_schema(n.oid)
              AND has_schema_privilege(n.oid, 'USAGE') AND has_schema_privilege(n.oid, 'CREATE')
              AND (${isOwn} OR NOT ${HAS_CHECKED_CONSTANTS})
       FROM pg_depend d JOIN pg_rewrite w ON w.oid = d.objid
       JOIN pg_class v ON v.oid = w.ev_class JOIN pg_namespace n ON n.oid = v.relnamespace
      WHERE d.classid = 'pg_catalog.pg_rewrite'::regclass AND d.refclassid = 'pg_catalog.pg_class'::regclass
        AND d.refobjid = $1::oid AND w.ev_type = '1'
      ORDER BY 2, 3`,
    [tableOid],
  );
  return (rows as string[][]).map(([oid, schema, name, owner, ...flags]) => {
    const [isMaterialized, mayRedefine] = flags.map((flag) => flag === 't');
    return { oid, name, sql: qualify(schema, name), owner, isMaterialized, mayRedefine };
  });
}

export function describeView({ isMaterialized, name }: DependentView): string {
  return `${isMaterialized ? 'materialized ' : ''}view "${name}"`;
}

export interface TableColumn {
  readonly name: string;
  /** With its modifier. */
  readonly type: string;
  /** A COLLATE clause, or nothing. */
  readonly collation: string;
}

export async function columnsOf(connection: Connection, relation: string): Promise<TableColumn[]> {
  const rows = await connection.query(
    builtIn`SELECT attname, format_type(atttypid, atttypmod),
            CASE WHEN attcollation = 0 THEN '' ELSE concat(' COLLATE ', attcollation::regcollation) END
       FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    [relation],
  );
  return (rows as string[][]).map(([name, type, collation]) => ({ name, type, collation }));
}

/** Postgres prints a view's names as short as `search_path` allows, and its own lookup of the view goes by it too. */
function onFixedPath<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  return withSetting(connection, { name: 'search_path', value: 'pg_catalog, pg_temp' }, work);
}

/**
 * Gives the view a query with the same columns that reads nothing, and returns a function that undoes this. The view
 * itself stays, and so do its grants and the views over it.
 */
export function detachView(connection: Connection, view: DependentView): Promise<() => Promise<unknown>> {
  return onFixedPath(connection, async () => {
    const [[[query]], options, columns] = await Promise.all([
      connection.query('SELECT pg_get_viewdef($1::oid)', [view.oid]),
      connection.query('SELECT o.* FROM pg_class c, pg_options_to_table(c.reloptions) o WHERE c.oid = $1::oid', [
        view.oid,
      ]),
      columnsOf(connection, view.sql),
    ]);
    const nulls = columns.map(({ name, type, collation }) => `NULL::${type}${collation} AS ${quoteIdentifier(name)}`);
    await connection.query(`CREATE OR REPLACE VIEW ${view.sql} AS SELECT ${nulls.join(', ')}`);
    const settings = (options as string[][]).map(([name, value]) => `${name} = ${quoteLiteral(value)}`);
    const head = `CREATE OR REPLACE VIEW ${view.sql}${settings.length > 0 ? ` WITH (${settings.join(', ')})` : ''}`;
    return () => onFixedPath(connection, () => connection.query(`${head} AS ${query}`));
  });
}
