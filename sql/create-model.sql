-- The body of "forecast!create"(schema_name text, table_name text), which GRANT CREATE FORECAST installs in a schema.
-- It is SECURITY DEFINER, and EXECUTE on it is the privilege. It makes an empty model table and nothing else.
DECLARE
  -- Here current_user is the definer; the caller is the role that the session has set, or else its login.
  caller name := CASE current_setting('role') WHEN 'none' THEN session_user ELSE current_setting('role') END;
  model text := format('%I.%I', schema_name, table_name);
  statement text;
  grantee text;
BEGIN
  -- The schema is an argument so that it may be renamed; the caller must hold the privilege in that very schema.
  IF NOT EXISTS (
    SELECT FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
     WHERE n.nspname = schema_name AND p.proname = 'forecast!create' AND p.prosecdef
       AND pg_get_userbyid(p.proowner) = current_user AND has_function_privilege(caller, p.oid, 'EXECUTE')
  ) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied to create a model in schema "%s"', schema_name);
  END IF;
  IF table_name NOT LIKE '_%!forecast' OR octet_length(table_name) > 63 THEN
    RAISE invalid_name USING MESSAGE = format('"%s" is not the name of a model table', table_name);
  END IF;

  FOREACH statement IN ARRAY :table_definition LOOP
    EXECUTE format(statement, model);
  END LOOP;

  -- The definer's default privileges are not the maker's choice.
  FOR grantee IN
    SELECT DISTINCT CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
      FROM pg_class c, aclexplode(c.relacl) a WHERE c.oid = model::regclass AND a.grantee <> c.relowner
  LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s', model, grantee);
  END LOOP;
  -- The maker does not own the table, or it could add columns and triggers, and keep a table of its own here.
  EXECUTE format('GRANT SELECT, INSERT, DELETE ON %s TO %I WITH GRANT OPTION', model, caller);
END
