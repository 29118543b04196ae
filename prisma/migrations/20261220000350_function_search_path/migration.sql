-- The functions keep the search path under which they were made. Where that was the default,
-- "$user", public, and the tables are in the role's own schema, the triggers find their tables for
-- that one role only. This names the schema instead.
DO $$
DECLARE
  routine regprocedure;
BEGIN
  FOR routine IN
    SELECT pg_proc.oid FROM pg_proc JOIN pg_namespace ON pg_namespace.oid = pronamespace
    WHERE nspname = current_schema() AND proname LIKE 'shelfmark\_%'
      AND EXISTS (SELECT FROM unnest(proconfig) setting WHERE setting LIKE 'search\_path=%$user%')
  LOOP
    EXECUTE format('ALTER FUNCTION %s SET search_path = %I', routine, current_schema());
  END LOOP;
END $$;
