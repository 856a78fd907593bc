-- Leaves a new table, `target`, to be read by exactly those who are granted it later.
DECLARE
  grantee text;
BEGIN
  -- The definer's default privileges are not the maker's choice.
  FOR grantee IN
    SELECT DISTINCT CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END
      FROM pg_class c, aclexplode(c.relacl) a WHERE c.oid = target::regclass AND a.grantee <> c.relowner
  LOOP
    EXECUTE format('REVOKE ALL ON %s FROM %s', target, grantee);
  END LOOP;
  -- An event trigger may have turned row security on.
  IF (SELECT relrowsecurity FROM pg_class WHERE oid = target::regclass) THEN
    EXECUTE format(:policy_definition, target);
  END IF;
END
