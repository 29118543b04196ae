-- A document without the values at some paths, each of which is a list of keys. An object that is
-- left empty by that goes too, unless it is the document itself.
CREATE FUNCTION shelfmark_without(document jsonb, paths jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
  path jsonb;
  keys text[];
BEGIN
  IF paths IS NULL OR jsonb_typeof(document) IS DISTINCT FROM 'object' THEN
    RETURN document;
  END IF;
  FOR path IN SELECT jsonb_array_elements(paths) LOOP
    keys := ARRAY(SELECT jsonb_array_elements_text(path));
    CONTINUE WHEN document #> keys IS NULL;
    LOOP
      document := document #- keys;
      keys := trim_array(keys, 1);
      EXIT WHEN cardinality(keys) = 0 OR document #> keys <> '{}';
    END LOOP;
  END LOOP;
  RETURN document;
END $$;
