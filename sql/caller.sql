-- pg-forecast function, version 2
-- This starts each SECURITY DEFINER function that GRANT CREATE FORECAST installs. In one, current_user is the definer,
-- and Postgres does not tell who called. The session's role is the caller only if the call is the client's own
-- statement: a view's refresh, a trigger or another function may be running as someone else.
DECLARE
  caller name := CASE current_setting('role') WHEN 'none' THEN session_user ELSE current_setting('role') END;
  own_call text := format('SELECT "%s"."%s"($1, $2', replace(schema_name, '"', '""'), :function_name);
  target text := format('%I.%I', schema_name, table_name);
BEGIN
  -- The schema is an argument so that it may be renamed. The call must be to the copy in that very schema.
  IF starts_with(current_query(), own_call) IS NOT TRUE OR NOT EXISTS (
    SELECT FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
     WHERE n.nspname = schema_name AND p.proname = :function_name AND p.prosecdef
       AND pg_get_userbyid(p.proowner) = current_user AND has_function_privilege(caller, p.oid, 'EXECUTE')
  ) THEN
    RAISE insufficient_privilege USING MESSAGE = format('permission denied for function "%s"', :function_name),
      HINT = 'It serves only the statements of pg-forecast.';
  END IF;

  :body;
END
