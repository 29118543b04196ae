-- The part of a parent's properties that a variant is to take over, as an object to merge into its
-- own. The variant takes a changed value where it has the parent's old one, or lacks it as the
-- parent did. With "fills" it also takes whatever else it lacks.
CREATE FUNCTION shelfmark_inherited(own jsonb, old_parent jsonb, new_parent jsonb, fills boolean)
RETURNS jsonb LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  taken jsonb;
BEGIN
  IF own IS NULL THEN
    RETURN new_parent;
  END IF;
  IF old_parent = new_parent AND (NOT fills OR own @> new_parent) THEN
    RETURN '{}';
  END IF;
  -- Unpacks large stored values once, rather than for every key.
  own := own || '{}';
  old_parent := old_parent || '{}';

  SELECT jsonb_object_agg(key, value) INTO taken FROM (
    SELECT key, CASE
      WHEN own_value IS NULL THEN CASE WHEN fills OR old_value IS NULL THEN new_value END
      WHEN own_value = new_value THEN NULL
      -- An amount means nothing without its unit, so the two are one value.
      WHEN jsonb_typeof(own_value) = 'object' AND jsonb_typeof(new_value) = 'object'
        AND NOT new_value ?& ARRAY['amount', 'unit']
        THEN nullif(shelfmark_inherited(own_value, old_value, new_value, fills), '{}')
      -- A parent that gains a second colour does not give both to the variant that has the first.
      WHEN jsonb_typeof(new_value) = 'array' AND jsonb_typeof(own_value) <> 'array' THEN NULL
      WHEN own_value = old_value THEN new_value
    END AS value
    FROM jsonb_each(new_parent) member (key, new_value),
      LATERAL (SELECT own -> key AS own_value, old_parent -> key AS old_value) compared
  ) offered WHERE value IS NOT NULL;
  RETURN coalesce(taken, '{}');
END $$;
