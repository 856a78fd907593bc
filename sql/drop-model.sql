-- "forecast!drop"(schema_name, table_name), inside caller.sql. Anyone may call it: a maker can drop its models even
-- after losing the right to make more.
BEGIN
  IF NOT EXISTS (
    SELECT FROM pg_class c
     WHERE c.oid = to_regclass(target) AND c.relname LIKE '_%!forecast' AND c.relkind = 'r'
       AND has_table_privilege(caller, c.oid, 'DELETE WITH GRANT OPTION')
  ) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied to drop "%s"', table_name);
  END IF;
  EXECUTE format('DROP TABLE %s', target);
END
