-- A product and then its parents, nearest first. It ends where a stored loop comes round.
CREATE FUNCTION shelfmark_lineage(product_id int) RETURNS "Product"[]
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  member "Product";
  lineage "Product"[] := '{}';
  ids int[] := '{}';
BEGIN
  SELECT * INTO member FROM "Product" WHERE id = product_id;
  WHILE member.id IS NOT NULL AND member.id <> ALL (ids) LOOP
    member.words := NULL;
    lineage := lineage || member;
    ids := ids || member.id;
    EXIT WHEN member.parent IS NULL;
    SELECT * INTO member FROM "Product" WHERE sku = member.parent;
  END LOOP;
  RETURN lineage;
END $$;

-- The id of the product at the top of a lineage. NULL for a product on or below a stored loop.
CREATE FUNCTION shelfmark_style(product_id int) RETURNS int
LANGUAGE sql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
  SELECT id FROM unnest(shelfmark_lineage(product_id)) WHERE parent IS NULL
$$;

-- A product with what it lacks filled in from its parent.
CREATE FUNCTION shelfmark_with_parent(own "Product", parent "Product") RETURNS "Product"
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
  own.description := coalesce(
    nullif(own.description, ''), nullif(parent.description, ''), own.description);
  own.category := coalesce(own.category, parent.category);
  IF own.media = '[]' THEN
    own.media := parent.media;
  END IF;
  own.collections := own.collections || ARRAY(
    SELECT code FROM unnest(parent.collections) code WHERE code <> ALL (own.collections));
  own.properties := parent.properties || own.properties;
  RETURN own;
END $$;

-- A product as a search sees it. "locales" are in lower case with hyphens, the best first.
--
-- First each member of the lineage inherits from the one above it. Then the translations are laid
-- over the product, from the worst to the best, so that the best remains: the last locale before
-- the first, and within a locale the farthest parent before the product itself. A member's
-- translation of a key counts only if that member sees the same value there as the product does.
CREATE FUNCTION shelfmark_seen(product_id int, inherits boolean, locales text[]) RETURNS "Product"
LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  stored "Product"[];
  inherited "Product"[] := '{}';
  member "Product";
  untranslated "Product";
  seen "Product";
  entry record;
BEGIN
  IF inherits THEN
    stored := shelfmark_lineage(product_id);
  ELSE
    stored := ARRAY(SELECT product FROM "Product" product WHERE id = product_id);
  END IF;

  FOR place IN REVERSE cardinality(stored)..1 LOOP
    member := stored[place];
    member.properties := coalesce(nullif(member.properties, 'null'), '{}');
    IF place < cardinality(stored) THEN
      member := shelfmark_with_parent(member, inherited[place + 1]);
    END IF;
    inherited[place] := member;
  END LOOP;
  untranslated := inherited[1];
  seen := untranslated;
  IF cardinality(locales) = 0 THEN
    RETURN seen;
  END IF;

  FOR entry IN
    SELECT source.place, translated.key, translated.value
    FROM generate_series(1, cardinality(stored)) source (place),
      LATERAL (SELECT (stored[source.place]).properties -> 'translations') own (translations),
      jsonb_each(CASE WHEN jsonb_typeof(translations) = 'object' THEN translations END) language,
      array_position(locales, translate(lower(language.key COLLATE "C"), '_', '-')) preference,
      jsonb_each(CASE WHEN preference IS NOT NULL AND jsonb_typeof(language.value) = 'object'
        THEN language.value END) translated
    ORDER BY preference DESC, source.place DESC, language.key COLLATE "C"
  LOOP
    member := inherited[entry.place];
    IF entry.key NOT IN ('name', 'description') THEN
      CONTINUE WHEN member.properties -> entry.key
        IS DISTINCT FROM untranslated.properties -> entry.key;
      seen.properties := seen.properties || jsonb_build_object(entry.key, entry.value);
    ELSIF jsonb_typeof(entry.value) <> 'string' OR btrim(entry.value #>> '{}') = '' THEN
      CONTINUE;
    ELSIF entry.key = 'name' AND member.name = untranslated.name THEN
      seen.name := entry.value #>> '{}';
    ELSIF entry.key = 'description'
      AND coalesce(member.description, '') = coalesce(untranslated.description, '')
    THEN
      seen.description := entry.value #>> '{}';
    END IF;
  END LOOP;
  seen.properties := seen.properties - 'translations';
  RETURN seen;
END $$;
