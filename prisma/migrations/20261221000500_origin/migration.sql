-- The transaction that made the log's table here. It tells a restored dump from its source where
-- the cluster's identifier cannot be read and the oids happen to be the same.
CREATE FUNCTION shelfmark_log_creator() RETURNS text LANGUAGE sql STABLE
RETURN (
  SELECT xmin::text FROM pg_attrdef WHERE adrelid = '"ProductChange"'::regclass AND adnum = 1);

-- Differs after a restore from a dump, and after a failover or a recovery to an earlier time.
-- Managed hosts forbid some of these functions, each with an error of its own. That part is then ?.
CREATE OR REPLACE FUNCTION shelfmark_origin() RETURNS text LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
DECLARE
  cluster text;
  timeline text;
BEGIN
  BEGIN
    cluster := (pg_control_system()).system_identifier;
  EXCEPTION WHEN OTHERS THEN
    cluster := '?';
  END;
  BEGIN
    timeline := left(pg_walfile_name(pg_current_wal_lsn()), 8);
  EXCEPTION WHEN OTHERS THEN
    timeline := '?';
  END;
  RETURN concat_ws(' ',
    cluster,
    timeline,
    (SELECT oid FROM pg_database WHERE datname = current_database()),
    '"ProductChange"'::regclass::oid,
    shelfmark_log_creator());
END $$;

-- A part that either side could not read is not compared, so cursors outlive a change of rights,
-- and servers with different rights can share a database.
CREATE FUNCTION shelfmark_is_origin(origin text) RETURNS boolean LANGUAGE sql
RETURN (
  SELECT bool_and((stored = actual OR '?' IN (stored, actual)) IS TRUE)
  FROM unnest(string_to_array(origin, ' '), string_to_array(shelfmark_origin(), ' '))
    part (stored, actual));

-- The cursors that are in use stay valid.
SELECT set_config('shelfmark.keeps_log', 'on', TRUE);
UPDATE "ChangeLogState" SET origin = origin || ' ' || shelfmark_log_creator() WHERE origin <> '';
