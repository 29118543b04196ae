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
  seen "Product";
  own_properties jsonb;
  translation jsonb;
BEGIN
  IF inherits THEN
    stored := shelfmark_lineage(product_id);
  ELSE
    stored := ARRAY(SELECT product FROM "Product" product WHERE id = product_id);
  END IF;

  FOR height IN REVERSE cardinality(stored)..1 LOOP
    member := stored[height];
    member.properties := coalesce(nullif(member.properties, 'null'), '{}');
    IF height < cardinality(stored) THEN
      member := shelfmark_with_parent(member, inherited[height + 1]);
    END IF;
    inherited[height] := member;
  END LOOP;
  seen := inherited[1];
  IF cardinality(locales) = 0 THEN
    RETURN seen;
  END IF;
  own_properties := seen.properties || '{}';

  -- Of two values for one key, jsonb_object_agg keeps the later.
  SELECT jsonb_object_agg(translated.key, translated.value
    ORDER BY preference DESC, place DESC, language.key COLLATE "C")
  INTO translation
  FROM (
    -- The concatenation unpacks large stored values once, rather than for every key.
    SELECT place, (inherited[place]).name, (inherited[place]).description,
      (inherited[place]).properties || '{}' AS properties,
      (stored[place]).properties -> 'translations' AS translations
    FROM generate_series(1, cardinality(stored)) place OFFSET 0
  ) source,
    jsonb_each(CASE WHEN jsonb_typeof(translations) = 'object' THEN translations END) language,
    array_position(locales, translate(lower(language.key COLLATE "C"), '_', '-')) preference,
    jsonb_each(CASE WHEN preference IS NOT NULL AND jsonb_typeof(language.value) = 'object'
      THEN language.value END) translated
  WHERE CASE
    WHEN translated.key NOT IN ('name', 'description')
      THEN source.properties -> translated.key IS NOT DISTINCT FROM own_properties -> translated.key
    WHEN jsonb_typeof(translated.value) <> 'string' OR btrim(translated.value #>> '{}') = ''
      THEN FALSE
    WHEN translated.key = 'name' THEN source.name = seen.name
    ELSE coalesce(source.description, '') = coalesce(seen.description, '')
  END;

  seen.name := coalesce(translation ->> 'name', seen.name);
  seen.description := coalesce(translation ->> 'description', seen.description);
  seen.properties := (own_properties || coalesce(translation - 'name' - 'description', '{}'))
    - 'translations';
  RETURN seen;
END $$;
