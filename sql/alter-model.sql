-- "forecast!alter"(schema_name, table_name, action, argument), inside caller.sql. It does what takes a table's owner,
-- to the caller's own model or saved rows: 'drop' (RESTRICT or CASCADE), 'rename' (to a name) and 'save' (JSON).
DECLARE
  ending text := substring(table_name FROM '.(!forecast(?:_rows)?)$');
  wanted jsonb;
  new_name text;
  columns text;
  makers text;
BEGIN
  IF ending IS NULL OR NOT EXISTS (
    SELECT FROM pg_class c
     WHERE c.oid = to_regclass(target) AND c.relkind = 'r' AND pg_get_userbyid(c.relowner) = current_user
       AND has_table_privilege(caller, c.oid, 'DELETE WITH GRANT OPTION')
  ) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied to alter "%s"', table_name);
  END IF;
  IF action = 'drop' THEN
    EXECUTE format('DROP TABLE %s %s', target, CASE argument WHEN 'CASCADE' THEN 'CASCADE' END);
    RETURN;
  END IF;

  IF NOT has_schema_privilege(caller, schema_name, 'CREATE') AND NOT EXISTS (
    SELECT FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
     WHERE n.nspname = schema_name AND p.proname IN ('forecast!create', 'anomaly_detection!create')
       AND pg_get_userbyid(p.proowner) = current_user AND has_function_privilege(caller, p.oid, 'EXECUTE')
  ) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied to create in schema "%s"', schema_name);
  END IF;
  IF action = 'rename' THEN
    new_name := argument;
  ELSE
    wanted := argument::jsonb;
    new_name := wanted ->> 'table';
    ending := '!forecast_rows';
  END IF;
  IF (right(new_name, length(ending)) = ending AND octet_length(new_name) <= 63) IS NOT TRUE THEN
    RAISE invalid_name USING MESSAGE = format('"%s" does not end in "%s"', new_name, ending);
  END IF;
  IF action = 'rename' THEN
    EXECUTE format('ALTER TABLE %s RENAME TO %I', target, new_name);
    RETURN;
  END IF;

  -- ANALYZE runs a range's difference function as the table's owner, and a domain or a row type can hold a range.
  IF EXISTS (
    SELECT FROM jsonb_array_elements(wanted -> 'columns') AS items (item)
      JOIN pg_type t ON t.oid = (item ->> 'type')::oid
      JOIN pg_type e ON e.oid = CASE WHEN t.typtype = 'b' AND t.typelem <> 0 THEN t.typelem ELSE t.oid END
     WHERE e.typnamespace <> 'pg_catalog'::regnamespace AND e.typtype NOT IN ('b', 'e')
  ) THEN
    RAISE insufficient_privilege USING MESSAGE = 'saved rows take no domain, range or row type of a user''s';
  END IF;
  SELECT string_agg(a.grantee::regrole::text, ', ') INTO makers FROM pg_class c, aclexplode(c.relacl) a
   WHERE c.oid = target::regclass AND a.privilege_type = 'DELETE' AND a.is_grantable AND a.grantee <> c.relowner;
  SELECT string_agg(
           format('%I %s%s', item ->> 'name', format_type((item ->> 'type')::oid, (item ->> 'modifier')::int),
                  ' COLLATE ' || (item ->> 'collation')::regcollation::text),
           ', ' ORDER BY place)
    INTO columns FROM jsonb_array_elements(wanted -> 'columns') WITH ORDINALITY AS items (item, place);
  target := format('%I.%I', schema_name, new_name);
  EXECUTE format('CREATE TABLE %s (saved_row int8 PRIMARY KEY, %s)', target, columns);
  EXECUTE format('COMMENT ON TABLE %s IS %L', target, wanted ->> 'comment');
  :close_table;
  IF makers IS NOT NULL THEN
    EXECUTE format('GRANT SELECT, INSERT, DELETE ON %s TO %s WITH GRANT OPTION', target, makers);
  END IF;
END
