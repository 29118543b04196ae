-- How an import merges: objects at every depth; anything else, null too, replaces what was there.
CREATE OR REPLACE FUNCTION shelfmark_merge(base jsonb, given jsonb) RETURNS jsonb LANGUAGE plpgsql
IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  unpacked jsonb;
BEGIN
  IF (jsonb_typeof(base) = 'object' AND jsonb_typeof(given) = 'object' AND base <> given)
    IS NOT TRUE
  THEN
    RETURN given;
  END IF;
  -- A large stored value arrives compressed or as a pointer into the TOAST table, and each operator
  -- on it unpacks all of it. This unpacks it once, rather than twice for every key below.
  unpacked := base || '{}';
  RETURN unpacked || given || coalesce((
    SELECT jsonb_object_agg(key, shelfmark_merge(unpacked -> key, value))
    FROM jsonb_each(given)
    WHERE jsonb_typeof(value) = 'object' AND unpacked ? key), '{}');
END $$;
