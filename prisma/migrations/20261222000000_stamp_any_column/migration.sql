-- Sets the columns that the database keeps: version, times, author, and the two derived ones.
--
-- An update that changes none of the other columns leaves the row as it was, with its version.
-- Whole rows are compared, so a new column counts as content without being named here. Its type
-- needs an equality operator, which jsonb has and json lacks.
CREATE OR REPLACE FUNCTION shelfmark_stamp_product() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
DECLARE
  old_content record;
  new_content record;
BEGIN
  IF TG_OP = 'INSERT' THEN
    NEW.version := 1;
  ELSIF NEW.id <> OLD.id THEN
    RAISE integrity_constraint_violation USING
      MESSAGE = 'A product''s id cannot change. Rename its sku instead.';
  ELSE
    -- Comparing a row pulls its large values out of the TOAST table. That is done to copies, since
    -- the row that is returned would otherwise store them all over again.
    old_content := OLD;
    new_content := NEW;
    new_content.version := OLD.version;
    new_content."createdAt" := OLD."createdAt";
    new_content."updatedAt" := OLD."updatedAt";
    new_content."changedBy" := OLD."changedBy";
    new_content."propertiesNull" := OLD."propertiesNull";
    old_content.words := NULL;
    new_content.words := NULL;
    IF new_content IS NOT DISTINCT FROM old_content THEN
      RETURN OLD;
    END IF;

    NEW.version := OLD.version + 1;
    NEW."createdAt" := OLD."createdAt";
    NEW."updatedAt" := greatest(clock_timestamp(), OLD."updatedAt" + interval '1 millisecond');
  END IF;

  NEW."changedBy" := shelfmark_key();
  NEW."propertiesNull" := shelfmark_null_kind(NEW.properties);
  NEW.words := shelfmark_search_vector(NEW.sku, NEW.name, NEW.description, NEW.properties);
  RETURN NEW;
END $$;
