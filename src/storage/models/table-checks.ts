/** Conditions on `c`, a row of pg_class. A table of ours may belong to another role, whose code must not run as the caller. */
import { builtIn } from '../../common/sql-text.js';
import { POLICY_NAME } from './table-definition.js';

const IS_OUR_POLICY = builtIn`(p.polname = '${POLICY_NAME}' AND p.polwithcheck IS NULL
  AND COALESCE(p.polqual::text ~ '^[{]CONST [^{]*$', false))`;

/**
 * The planner evaluates the immutable functions in a table's checks, bounds, indexes and statistics.
 * Without OFFSET 0, Postgres would plan each EXISTS in two ways.
 */
const HAS_NO_EXPRESSIONS = builtIn`(c.relkind = 'r' AND c.relchecks = 0 AND NOT c.relispartition
  AND NOT EXISTS (SELECT FROM pg_index i WHERE i.indrelid = c.oid AND (i.indexprs IS NOT NULL OR i.indpred IS NOT NULL) OFFSET 0)
  AND NOT EXISTS (SELECT FROM pg_statistic_ext s WHERE s.stxrelid = c.oid OFFSET 0))`;

export const IS_SAFE_TO_READ = builtIn`(${HAS_NO_EXPRESSIONS}
  AND NOT (c.relrowsecurity AND EXISTS (SELECT FROM pg_policy p WHERE p.polrelid = c.oid AND NOT ${IS_OUR_POLICY})))`;

const HAS_MODEL_COLUMNS = builtIn`(ARRAY(
  SELECT concat(a.attnum, ' ', a.attname, ' ', a.atttypid) FROM pg_attribute a WHERE a.attrelid = c.oid
) OPERATOR(pg_catalog.@>) '{1 ordinal 23,2 series 17,3 data 17}')`;

export const IS_WELL_FORMED = `(${IS_SAFE_TO_READ} AND ${HAS_MODEL_COLUMNS})`;

/** Well formed, and without row security. It is quicker to plan, since it need not look at policies. */
export const IS_PLAIN_MODEL = `(NOT c.relrowsecurity AND ${HAS_NO_EXPRESSIONS} AND ${HAS_MODEL_COLUMNS})`;

export const LACKS_OUR_POLICY = builtIn`(c.relrowsecurity
  AND NOT EXISTS (SELECT FROM pg_policy p WHERE p.polrelid = c.oid AND p.polname = '${POLICY_NAME}'))`;

/** Row security with no policy shows the caller an empty table. */
export const IS_HIDDEN = builtIn`(${LACKS_OUR_POLICY} AND row_security_active(c.oid))`;

function isTrusted(role: string): string {
  return builtIn`EXISTS (SELECT FROM pg_roles r WHERE r.oid = ${role} AND (r.rolsuper OR r.rolname = current_user))`;
}

const OTHERS_MAY_ADD_TRIGGERS = builtIn`(NOT ${isTrusted('c.relowner')} OR EXISTS (
  SELECT FROM aclexplode(c.relacl) g WHERE g.privilege_type = 'TRIGGER' AND g.grantee <> c.relowner))`;

/** What else would run when rows are deleted and inserted, in words; NULL if nothing. We fill the first `columns`. */
export function codeRunByWriting(columns: number): string {
  return builtIn`COALESCE(
    (SELECT format('the trigger "%s"', t.tgname) FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid
      WHERE t.tgrelid = c.oid AND (t.tgisinternal OR NOT ${isTrusted('p.proowner')}
        OR (t.tgqual IS NOT NULL AND ${OTHERS_MAY_ADD_TRIGGERS})) LIMIT 1),
    (SELECT format('the rule "%s"', w.rulename) FROM pg_rewrite w WHERE w.ev_class = c.oid LIMIT 1),
    (SELECT format('the column "%s"', a.attname) FROM pg_attribute a
      WHERE a.attrelid = c.oid AND a.attnum > ${columns} AND NOT a.attisdropped AND NOT ${isTrusted('c.relowner')} LIMIT 1))`;
}
