-- "forecast!create" and "anomaly_detection!create"(schema_name, table_name), inside caller.sql. EXECUTE on one is the
-- privilege to create a model of that class. It makes an empty model table and nothing else.
DECLARE
  statement text;
BEGIN
  IF table_name NOT LIKE '_%!forecast' OR octet_length(table_name) > 63 THEN
    RAISE invalid_name USING MESSAGE = format('"%s" is not the name of a model table', table_name);
  END IF;
  FOREACH statement IN ARRAY :table_definition LOOP
    EXECUTE format(statement, target);
  END LOOP;
  :close_table;
  -- The maker does not own the table, or it could add columns and triggers, and keep a table of its own here.
  EXECUTE format('GRANT SELECT, INSERT, DELETE ON %s TO %I WITH GRANT OPTION', target, caller);
END
