CREATE TABLE "Product" (
    "id" SERIAL NOT NULL,
    "sku" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "description" TEXT,
    "category" TEXT,
    "parent" TEXT,
    "collections" TEXT[] NOT NULL DEFAULT ARRAY[]::TEXT[],
    "media" JSONB NOT NULL DEFAULT '[]',
    "properties" JSONB,
    "propertiesNull" TEXT,
    "version" INTEGER NOT NULL DEFAULT 1,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "changedBy" TEXT,
    "words" tsvector,

    CONSTRAINT "Product_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "Category" (
    "code" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "parent" TEXT,
    "schema" JSONB,

    CONSTRAINT "Category_pkey" PRIMARY KEY ("code")
);

CREATE TABLE "Collection" (
    "code" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "parent" TEXT,
    "properties" JSONB,

    CONSTRAINT "Collection_pkey" PRIMARY KEY ("code")
);

CREATE TABLE "CycleGuard" (
    "scope" TEXT NOT NULL,
    "turn" BIGINT NOT NULL DEFAULT 0,

    CONSTRAINT "CycleGuard_pkey" PRIMARY KEY ("scope")
);

CREATE UNIQUE INDEX "Product_sku_key" ON "Product"("sku");

CREATE INDEX "Product_category_idx" ON "Product"("category");

CREATE INDEX "Product_parent_idx" ON "Product"("parent");

CREATE INDEX "Product_collections_idx" ON "Product" USING GIN ("collections");

CREATE INDEX "Product_properties_idx" ON "Product" USING GIN ("properties" jsonb_path_ops);

CREATE INDEX "Product_words_idx" ON "Product" USING GIN ("words");

CREATE INDEX "Category_parent_idx" ON "Category"("parent");

CREATE INDEX "Collection_parent_idx" ON "Collection"("parent");

ALTER TABLE "Product" ADD CONSTRAINT "Product_category_fkey" FOREIGN KEY ("category") REFERENCES "Category"("code") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "Product" ADD CONSTRAINT "Product_parent_fkey" FOREIGN KEY ("parent") REFERENCES "Product"("sku") ON DELETE NO ACTION ON UPDATE CASCADE;

ALTER TABLE "Category" ADD CONSTRAINT "Category_parent_fkey" FOREIGN KEY ("parent") REFERENCES "Category"("code") ON DELETE NO ACTION ON UPDATE CASCADE;

ALTER TABLE "Collection" ADD CONSTRAINT "Collection_parent_fkey" FOREIGN KEY ("parent") REFERENCES "Collection"("code") ON DELETE NO ACTION ON UPDATE CASCADE;

-- What a row may hold. Prisma Studio and SQL write behind the API's back, so these rules live here.

CREATE FUNCTION shelfmark_is_code(code text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN length(code) BETWEEN 1 AND 200
  AND code NOT IN ('.', '..')
  -- The characters that JavaScript's trim() removes.
  AND code = btrim(code, U&'\0009\000A\000B\000C\000D\0020\00A0\1680\2000\2001\2002\2003\2004\2005\2006\2007\2008\2009\200A\2028\2029\202F\205F\3000\FEFF');

ALTER TABLE "Product"
  ADD CONSTRAINT "sku is 1 to 200 characters, trimmed, not . or .." CHECK (shelfmark_is_code(sku)),
  ADD CONSTRAINT "name is not empty" CHECK (name <> ''),
  ADD CONSTRAINT "properties is an object or null" CHECK (jsonb_typeof(properties) IN ('object', 'null')),
  ADD CONSTRAINT "media is a list of {kind: image or attachment, url}" CHECK (
    media = '[]' OR jsonb_typeof(media) = 'array' AND NOT media @?
      'strict $[*] ? (!exists(@ ? ((@.kind == "image" || @.kind == "attachment") && @.url.type() == "string")))'
  ),
  ADD CONSTRAINT "collections is a flat list of codes" CHECK (
    collections = '{}' OR array_ndims(collections) = 1 AND array_position(collections, NULL) IS NULL
  );

ALTER TABLE "Category"
  ADD CONSTRAINT "code is 1 to 200 characters, trimmed, not . or .." CHECK (shelfmark_is_code(code)),
  ADD CONSTRAINT "schema is an object, a boolean or null" CHECK (jsonb_typeof(schema) IN ('object', 'boolean', 'null'));

ALTER TABLE "Collection"
  ADD CONSTRAINT "code is 1 to 200 characters, trimmed, not . or .." CHECK (shelfmark_is_code(code)),
  ADD CONSTRAINT "properties is an object or null" CHECK (jsonb_typeof(properties) IN ('object', 'null'));

-- Words. PostgreSQL's own parser keeps URLs and paths whole and drops <tags>, so text is split here instead: a word
-- is a run of letters and digits, in lower case and without accents. Each Han character is a word of its own.

CREATE FUNCTION shelfmark_words(source text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  folded text;
  words text[];
BEGIN
  IF octet_length(source) = length(source) THEN
    words := regexp_split_to_array(lower(source COLLATE "C"), '[^a-z0-9]+');
  ELSE
    folded := lower(normalize(translate(source, '™℠', '  '), NFKD) COLLATE "und-x-icu");
    folded := normalize(regexp_replace(folded, '[\u00AD\u0300-\u036F\u0591-\u05BD\u064B-\u065F]', '', 'g'), NFC);
    folded := replace(replace(replace(replace(folded, 'ß', 'ss'), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th');
    folded := regexp_replace(translate(folded, 'øłđðħıς', 'olddhiσ'), '[\u3400-\u9FFF]', ' \& ', 'g');
    -- The ranges keep the vowel signs of Indic scripts, Thai and Lao inside their words.
    words := regexp_split_to_array(folded COLLATE "und-x-icu", '[^[:alnum:]\u0900-\u0963\u0966-\u0EFF]+');
  END IF;
  -- A lexeme must stay under 2 kB.
  IF length(coalesce(folded, source)) > 500 THEN
    words := ARRAY(SELECT left(word, 500) FROM unnest(words) word);
  END IF;
  RETURN array_remove(words, '');
END $$;

CREATE FUNCTION shelfmark_product_words(sku text, description text, properties jsonb) RETURNS text[]
LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path FROM CURRENT AS $$
DECLARE
  strings jsonb := jsonb_path_query_array(properties, 'strict $.** ? (@.type() == "string")');
  joined text := strings::text;
BEGIN
  -- Without escapes, the JSON text differs from the strings in punctuation alone, and is much quicker to get.
  IF strpos(joined, '\') > 0 THEN
    joined := (SELECT string_agg(string, ' ') FROM jsonb_array_elements_text(strings) string);
  END IF;
  RETURN shelfmark_words(concat_ws(' ', sku, description, joined));
END $$;

-- The slow way to search a product. Its low COST keeps the planner's estimate near the truth: it is hardly ever called.
CREATE FUNCTION shelfmark_has_words(sku text, name text, description text, properties jsonb, sought text[])
RETURNS boolean LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE COST 1 SET search_path FROM CURRENT AS $$
DECLARE
  words text[] := shelfmark_words(name) || shelfmark_product_words(sku, description, properties);
BEGIN
  RETURN words @> trim_array(sought, 1)
    AND EXISTS (SELECT FROM unnest(words) word WHERE starts_with(word, sought[cardinality(sought)]));
END $$;

-- The name of the API key that this transaction writes for.
CREATE FUNCTION shelfmark_key() RETURNS text LANGUAGE sql STABLE RETURN nullif(current_setting('shelfmark.key', TRUE), '');

CREATE FUNCTION shelfmark_stamp_product() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  in_name text[];
  elsewhere text[];
  lexemes text;
BEGIN
  IF TG_OP = 'INSERT' THEN
    NEW.version := 1;
  ELSIF NEW.id <> OLD.id THEN
    RAISE integrity_constraint_violation USING MESSAGE = 'A product''s id cannot change. Rename its sku instead.';
  ELSIF (NEW.sku, NEW.name, NEW.description, NEW.category, NEW.parent, NEW.collections, NEW.media, NEW.properties)
    IS NOT DISTINCT FROM
    (OLD.sku, OLD.name, OLD.description, OLD.category, OLD.parent, OLD.collections, OLD.media, OLD.properties)
  THEN
    RETURN OLD;
  ELSE
    NEW.version := OLD.version + 1;
    NEW."createdAt" := OLD."createdAt";
    NEW."updatedAt" := greatest(clock_timestamp(), OLD."updatedAt" + interval '1 millisecond');
  END IF;

  NEW."changedBy" := shelfmark_key();
  NEW."propertiesNull" := CASE WHEN NEW.properties IS NULL THEN 'DbNull' WHEN NEW.properties = 'null' THEN 'JsonNull' END;

  in_name := shelfmark_words(NEW.name);
  elsewhere := shelfmark_product_words(NEW.sku, NEW.description, NEW.properties);
  -- Weight A marks the name. A lexeme without a position would match every weight.
  lexemes := array_to_string(in_name || ''::text, ':1A ') || array_to_string(elsewhere || ''::text, ':2 ');
  -- A tsvector holds 1 MB. The rare product with more is marked '!', and searches read its text instead.
  NEW.words := CASE WHEN octet_length(lexemes) < 500000 THEN lexemes ELSE '''!'':2' END::tsvector;
  RETURN NEW;
END $$;

CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON "Product" FOR EACH ROW EXECUTE FUNCTION shelfmark_stamp_product();

-- Casts for filters and sorting. Anything that does not spell a number or a date is NULL, never an error.

CREATE FUNCTION shelfmark_number(value jsonb) RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  spelled text;
BEGIN
  IF jsonb_typeof(value) = 'number' THEN
    RETURN value::numeric;
  END IF;
  spelled := value #>> '{}';
  IF length(spelled) <= 100 AND spelled COLLATE "C" ~ '^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?$' THEN
    RETURN spelled::numeric;
  END IF;
  RETURN NULL;
END $$;

-- Milliseconds since 1970 for an ISO 8601 date or date and time, in UTC unless it gives an offset.
CREATE FUNCTION shelfmark_date(value jsonb) RETURNS numeric LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE AS $$
DECLARE
  part text[] := regexp_match(value #>> '{}' COLLATE "C",
    '^(?!0000)([0-9]{4})-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])'
    '(?:[Tt ]([01][0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:\.([0-9]{1,9}))?)?'
    '(?:[Zz]|([+-])([01][0-9]|2[0-3])(?::?([0-5][0-9]))?)?)?$');
  day date := make_date(part[1]::int, part[2]::int, 1) + (part[3]::int - 1);
BEGIN
  IF day IS NULL OR extract(day FROM day) <> part[3]::int THEN
    RETURN NULL;
  END IF;
  RETURN (day - date '1970-01-01') * 86400000::bigint
    + coalesce(part[4]::int * 60 + part[5]::int, 0) * 60000
    + coalesce(part[6]::int, 0) * 1000
    + coalesce(rpad(part[7], 3, '0')::int, 0)
    - coalesce((part[8] || '1')::int * (part[9]::int * 60 + coalesce(part[10]::int, 0)), 0) * 60000;
END $$;

-- Cycles.

-- One cycle among the edges sources[i] -> targets[i], as its nodes from one round to itself, or NULL.
-- A depth-first search with its own stack, so that each edge is followed once.
CREATE FUNCTION shelfmark_find_cycle(sources text[], targets text[]) RETURNS text[] LANGUAGE plpgsql IMMUTABLE STRICT
SET enable_nestloop = off AS $$
DECLARE
  names text[];
  next_edge int[];
  last_edge int[];
  leads_to int[];
  depth_of int[]; -- 0 before the visit, the place on the stack during it, -1 after it
  stack int[] := '{}';
  top int;
  here int;
  there int;
BEGIN
  WITH edge AS (
    SELECT source, target, row_number() OVER (ORDER BY source)::int AS place
    FROM (SELECT unnest(sources) COLLATE "C" AS source, unnest(targets) COLLATE "C" AS target) given
  ), node AS (
    SELECT source, min(place) AS first, max(place) AS last, row_number() OVER ()::int AS number FROM edge GROUP BY source
  )
  SELECT array_agg(source ORDER BY number), array_agg(first ORDER BY number), array_agg(last ORDER BY number),
    (SELECT array_agg(coalesce(node.number, 0) ORDER BY place) FROM edge LEFT JOIN node ON node.source = edge.target)
  INTO names, next_edge, last_edge, leads_to FROM node;
  IF names IS NULL THEN
    RETURN NULL;
  END IF;

  depth_of := array_fill(0, ARRAY[cardinality(names)]);
  FOR root IN 1 .. cardinality(names) LOOP
    CONTINUE WHEN depth_of[root] <> 0;
    top := 1;
    stack[1] := root;
    depth_of[root] := 1;
    WHILE top > 0 LOOP
      here := stack[top];
      IF next_edge[here] > last_edge[here] THEN
        depth_of[here] := -1;
        top := top - 1;
        CONTINUE;
      END IF;
      there := leads_to[next_edge[here]];
      next_edge[here] := next_edge[here] + 1;
      CONTINUE WHEN there = 0 OR depth_of[there] = -1;
      IF depth_of[there] > 0 THEN
        RETURN ARRAY(
          SELECT named.name
          FROM unnest(stack[depth_of[there] : top] || there) WITH ORDINALITY step (number, place)
          JOIN unnest(names) WITH ORDINALITY named (name, number) USING (number)
          ORDER BY step.place);
      END IF;
      top := top + 1;
      stack[top] := there;
      depth_of[there] := top;
    END LOOP;
  END LOOP;
  RETURN NULL;
END $$;

-- Two transactions can each add half a cycle and see none. Updating one shared row makes the second wait for the
-- first. At read committed it then sees the first one's half; at repeatable read it fails to serialize.
CREATE FUNCTION shelfmark_take_turn(guarded text) RETURNS void LANGUAGE sql
BEGIN ATOMIC
  INSERT INTO "CycleGuard" (scope) VALUES (guarded) ON CONFLICT (scope) DO UPDATE SET turn = "CycleGuard".turn + 1;
END;

CREATE FUNCTION shelfmark_refuse_cycle(cycle text[]) RETURNS void LANGUAGE plpgsql STRICT AS $$
BEGIN
  RAISE USING ERRCODE = '23C01', DETAIL = to_json(cycle),
    MESSAGE = 'This would close a cycle: ' || left(array_to_string(cycle, ' > '), 500),
    HINT = 'Remove one of its links first.';
END $$;

-- For a table whose "parent" refers to its column TG_ARGV[0]. One check a statement, however many rows.
CREATE FUNCTION shelfmark_keep_tree() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  moved text[];
  cycle text[];
BEGIN
  IF NOT EXISTS (SELECT FROM new_rows WHERE parent IS NOT NULL) THEN
    RETURN NULL;
  END IF;

  IF TG_OP = 'INSERT' THEN
    -- Nothing older can refer to a new row, so a loop lies wholly among the new ones.
    EXECUTE format($sql$
      SELECT shelfmark_find_cycle(array_agg(%1$I), array_agg(parent))
      FROM new_rows WHERE parent IS NOT NULL AND %1$I IN (SELECT parent FROM new_rows)$sql$, TG_ARGV[0]) INTO cycle;
  ELSE
    EXECUTE format($sql$
      SELECT array_agg(key) FROM (
        SELECT %1$I AS key, parent FROM new_rows WHERE parent IS NOT NULL EXCEPT SELECT %1$I, parent FROM old_rows
      ) moved$sql$, TG_ARGV[0]) INTO moved;
    IF moved IS NULL THEN
      RETURN NULL;
    END IF;
    PERFORM shelfmark_take_turn('tree ' || TG_TABLE_NAME);
    EXECUTE format($sql$
      WITH RECURSIVE above (key, parent) AS (
        SELECT %1$I, parent FROM %2$I WHERE %1$I = ANY ($1)
        UNION
        SELECT up.* FROM above, LATERAL (SELECT %1$I, parent FROM %2$I WHERE %1$I = above.parent OFFSET 0) up
      )
      SELECT shelfmark_find_cycle(array_agg(key), array_agg(parent)) FROM above WHERE parent IS NOT NULL$sql$,
      TG_ARGV[0], TG_TABLE_NAME) INTO cycle USING moved;
  END IF;
  PERFORM shelfmark_refuse_cycle(cycle);
  RETURN NULL;
END $$;

CREATE TRIGGER keep_tree_on_insert AFTER INSERT ON "Product" REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_tree('sku');
CREATE TRIGGER keep_tree_on_update AFTER UPDATE ON "Product" REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_tree('sku');
CREATE TRIGGER keep_tree_on_insert AFTER INSERT ON "Category" REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_tree('code');
CREATE TRIGGER keep_tree_on_update AFTER UPDATE ON "Category" REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_tree('code');
CREATE TRIGGER keep_tree_on_insert AFTER INSERT ON "Collection" REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_tree('code');
CREATE TRIGGER keep_tree_on_update AFTER UPDATE ON "Collection" REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_tree('code');

-- A foreign key for the elements of "Product".collections.

CREATE FUNCTION shelfmark_require_collections() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
  named text;
BEGIN
  FOREACH named IN ARRAY NEW.collections LOOP
    PERFORM FROM "Collection" WHERE code = named FOR KEY SHARE;
    IF NOT FOUND THEN
      RAISE foreign_key_violation USING MESSAGE = format('There is no collection "%s". Create it first.', named);
    END IF;
  END LOOP;
  RETURN NULL;
END $$;

CREATE TRIGGER require_collections AFTER INSERT OR UPDATE OF collections ON "Product"
  FOR EACH ROW WHEN (NEW.collections <> '{}') EXECUTE FUNCTION shelfmark_require_collections();

CREATE FUNCTION shelfmark_keep_members() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'UPDATE' THEN
    UPDATE "Product" SET collections = array_replace(collections, OLD.code, NEW.code)
    WHERE NEW.code <> OLD.code AND collections @> ARRAY[OLD.code];
  ELSIF TG_OP = 'DELETE' AND EXISTS (SELECT FROM "Product" WHERE collections @> ARRAY[OLD.code])
    OR TG_OP = 'TRUNCATE' AND EXISTS (SELECT FROM "Product" WHERE collections <> '{}')
  THEN
    RAISE foreign_key_violation USING MESSAGE = 'The collection still holds products. Take them out first.';
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER keep_members AFTER UPDATE OF code OR DELETE ON "Collection"
  FOR EACH ROW EXECUTE FUNCTION shelfmark_keep_members();
CREATE TRIGGER keep_members_on_truncate AFTER TRUNCATE ON "Collection"
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_members();

-- How an import merges: objects at every depth; anything else, null too, replaces what was there.
CREATE FUNCTION shelfmark_merge(base jsonb, given jsonb) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
SET search_path FROM CURRENT AS $$
BEGIN
  IF (jsonb_typeof(base) = 'object' AND jsonb_typeof(given) = 'object' AND base <> given) IS NOT TRUE THEN
    RETURN given;
  END IF;
  RETURN base || given || coalesce((
    SELECT jsonb_object_agg(key, shelfmark_merge(base -> key, value))
    FROM jsonb_each(given) WHERE jsonb_typeof(value) = 'object' AND base ? key), '{}');
END $$;
