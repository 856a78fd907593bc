-- The body of "forecast!drop"(schema_name text, table_name text), which GRANT CREATE FORECAST installs in a schema.
-- It is SECURITY DEFINER, and anyone may call it: a maker can drop its models even after losing the right to make more.
DECLARE
  caller name := CASE current_setting('role') WHEN 'none' THEN session_user ELSE current_setting('role') END;
BEGIN
  IF NOT EXISTS (
    SELECT FROM pg_class c
      JOIN pg_namespace n ON n.oid = c.relnamespace
      JOIN pg_proc p ON p.pronamespace = n.oid AND p.proname = 'forecast!drop' AND p.prosecdef
     WHERE n.nspname = schema_name AND c.relname = table_name AND c.relname LIKE '_%!forecast' AND c.relkind = 'r'
       AND pg_get_userbyid(p.proowner) = current_user
       AND has_table_privilege(caller, c.oid, 'DELETE WITH GRANT OPTION')
  ) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied to drop "%s"', table_name);
  END IF;
  EXECUTE format('DROP TABLE %I.%I', schema_name, table_name);
END
