-- The check constraints, triggers and functions as they stand after all migrations. The tables and
-- indexes are in schema.prisma, and docs/database.md explains how the parts work together.
--
-- This file is for reading, and is never run. Do not edit it: add a migration, and then run
-- `npm run schema`.

-- Table "CachePart" ===============================================================================

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR DELETE OR UPDATE ON "CachePart"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log())
  EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "CachePart" ENABLE REPLICA TRIGGER skip_foreign_log;

-- Table "Category" ================================================================================

ALTER TABLE "Category" ADD CONSTRAINT "code is 1 to 200 characters, trimmed, not . or .."
  CHECK (shelfmark_is_code(code));

ALTER TABLE "Category" ADD CONSTRAINT "properties is an object or null"
  CHECK (jsonb_typeof(properties) = ANY (ARRAY['object'::text, 'null'::text]));

ALTER TABLE "Category" ADD CONSTRAINT "schema is an object, a boolean or null"
  CHECK (jsonb_typeof(schema) = ANY (ARRAY['object'::text, 'boolean'::text, 'null'::text]));

CREATE TRIGGER keep_tree_on_insert AFTER INSERT ON "Category"
  REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_tree('code');

CREATE TRIGGER keep_tree_on_update AFTER UPDATE ON "Category"
  REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_tree('code');

-- Table "ChangeLogPruning" ========================================================================

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR DELETE OR UPDATE ON "ChangeLogPruning"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log())
  EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "ChangeLogPruning" ENABLE REPLICA TRIGGER skip_foreign_log;

-- Table "ChangeLogState" ==========================================================================

ALTER TABLE "ChangeLogState" ADD CONSTRAINT "there is one row"
  CHECK (id = 1);

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR DELETE OR UPDATE ON "ChangeLogState"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log())
  EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "ChangeLogState" ENABLE REPLICA TRIGGER skip_foreign_log;

-- Table "Changeset" ===============================================================================

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR DELETE OR UPDATE ON "Changeset"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log())
  EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "Changeset" ENABLE REPLICA TRIGGER skip_foreign_log;

-- Table "Collection" ==============================================================================

ALTER TABLE "Collection" ADD CONSTRAINT "code is 1 to 200 characters, trimmed, not . or .."
  CHECK (shelfmark_is_code(code));

ALTER TABLE "Collection" ADD CONSTRAINT "properties is an object or null"
  CHECK (jsonb_typeof(properties) = ANY (ARRAY['object'::text, 'null'::text]));

CREATE TRIGGER keep_members AFTER DELETE OR UPDATE OF code ON "Collection"
  FOR EACH ROW
  EXECUTE FUNCTION shelfmark_keep_members();

CREATE TRIGGER keep_members_on_truncate AFTER TRUNCATE ON "Collection"
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_members();

CREATE TRIGGER keep_tree_on_insert AFTER INSERT ON "Collection"
  REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_tree('code');

CREATE TRIGGER keep_tree_on_update AFTER UPDATE ON "Collection"
  REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_tree('code');

-- Table "OpenTransaction" =========================================================================

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR DELETE OR UPDATE ON "OpenTransaction"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log())
  EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "OpenTransaction" ENABLE REPLICA TRIGGER skip_foreign_log;

-- Table "Product" =================================================================================

ALTER TABLE "Product" ADD CONSTRAINT "collections is a flat list of codes"
  CHECK (collections = '{}'::text[] OR array_ndims(collections) = 1 AND array_position(collections, NULL::text) IS NULL);

ALTER TABLE "Product" ADD CONSTRAINT "media is a list of {kind: image or attachment, url}"
  CHECK (media = '[]'::jsonb OR jsonb_typeof(media) = 'array'::text AND NOT media @? 'strict $[*]?(!(exists (@?((@."kind" == "image" || @."kind" == "attachment") && @."url".type() == "string"))))'::jsonpath);

ALTER TABLE "Product" ADD CONSTRAINT "name is not empty"
  CHECK (name <> ''::text);

ALTER TABLE "Product" ADD CONSTRAINT "properties is an object or null"
  CHECK (jsonb_typeof(properties) = ANY (ARRAY['object'::text, 'null'::text]));

ALTER TABLE "Product" ADD CONSTRAINT "sku is 1 to 200 characters, trimmed, not . or .."
  CHECK (shelfmark_is_code(sku));

CREATE TRIGGER keep_tree_on_insert AFTER INSERT ON "Product"
  REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_tree('sku');

CREATE TRIGGER keep_tree_on_update AFTER UPDATE ON "Product"
  REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_tree('sku');

CREATE TRIGGER log_created AFTER INSERT ON "Product"
  REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_log_created();

CREATE TRIGGER log_deleted AFTER DELETE ON "Product"
  REFERENCING OLD TABLE AS old_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_log_deleted();

CREATE TRIGGER log_replicated AFTER INSERT OR DELETE OR UPDATE ON "Product"
  FOR EACH ROW WHEN (shelfmark_is_replicated())
  EXECUTE FUNCTION shelfmark_log_replicated();
ALTER TABLE "Product" ENABLE REPLICA TRIGGER log_replicated;

CREATE TRIGGER log_truncated BEFORE TRUNCATE ON "Product"
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_log_deleted();
ALTER TABLE "Product" ENABLE ALWAYS TRIGGER log_truncated;

CREATE TRIGGER log_updated AFTER UPDATE ON "Product"
  FOR EACH ROW WHEN (new.version <> old.version)
  EXECUTE FUNCTION shelfmark_log_updated();

CREATE TRIGGER require_collections AFTER INSERT OR UPDATE OF collections ON "Product"
  FOR EACH ROW WHEN (new.collections <> '{}'::text[])
  EXECUTE FUNCTION shelfmark_require_collections();

CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON "Product"
  FOR EACH ROW
  EXECUTE FUNCTION shelfmark_stamp_product();

CREATE TRIGGER stamp_replicated BEFORE INSERT OR UPDATE ON "Product"
  FOR EACH ROW WHEN (shelfmark_is_replicated())
  EXECUTE FUNCTION shelfmark_stamp_replicated();
ALTER TABLE "Product" ENABLE REPLICA TRIGGER stamp_replicated;

-- Table "ProductChange" ===========================================================================

CREATE TRIGGER forget_origin AFTER TRUNCATE ON "ProductChange"
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_forget_origin();
ALTER TABLE "ProductChange" ENABLE ALWAYS TRIGGER forget_origin;

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR DELETE OR UPDATE ON "ProductChange"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log())
  EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "ProductChange" ENABLE REPLICA TRIGGER skip_foreign_log;

-- Table "ProductVersion" ==========================================================================

CREATE TRIGGER skip_known_version BEFORE INSERT ON "ProductVersion"
  FOR EACH ROW WHEN (shelfmark_is_replicated())
  EXECUTE FUNCTION shelfmark_skip_known_version();
ALTER TABLE "ProductVersion" ENABLE REPLICA TRIGGER skip_known_version;

-- Table "Relationship" ============================================================================

ALTER TABLE "Relationship" ADD CONSTRAINT "a product is not related to itself"
  CHECK ("sourceId" <> "targetId");

ALTER TABLE "Relationship" ADD CONSTRAINT "properties is an object or null"
  CHECK (jsonb_typeof(properties) = ANY (ARRAY['object'::text, 'null'::text]));

CREATE TRIGGER create_type BEFORE INSERT OR UPDATE OF type ON "Relationship"
  FOR EACH ROW
  EXECUTE FUNCTION shelfmark_create_type();

CREATE TRIGGER keep_acyclic_on_insert AFTER INSERT ON "Relationship"
  REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_acyclic();

CREATE TRIGGER keep_acyclic_on_update AFTER UPDATE ON "Relationship"
  REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_keep_acyclic();

CREATE TRIGGER log_created AFTER INSERT ON "Relationship"
  REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_log_edges();

CREATE TRIGGER log_deleted AFTER DELETE ON "Relationship"
  REFERENCING OLD TABLE AS old_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_log_edges();

CREATE TRIGGER log_replicated AFTER INSERT OR DELETE OR UPDATE ON "Relationship"
  FOR EACH ROW WHEN (shelfmark_is_replicated())
  EXECUTE FUNCTION shelfmark_log_edges();
ALTER TABLE "Relationship" ENABLE REPLICA TRIGGER log_replicated;

CREATE TRIGGER log_truncated BEFORE TRUNCATE ON "Relationship"
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_log_edges();
ALTER TABLE "Relationship" ENABLE ALWAYS TRIGGER log_truncated;

CREATE TRIGGER log_updated AFTER UPDATE ON "Relationship"
  REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION shelfmark_log_edges();

-- Table "RelationshipChange" ======================================================================

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR DELETE OR UPDATE ON "RelationshipChange"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log())
  EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "RelationshipChange" ENABLE REPLICA TRIGGER skip_foreign_log;

-- Table "RelationshipType" ========================================================================

ALTER TABLE "RelationshipType" ADD CONSTRAINT "group is 1 to 200 characters, trimmed, not . or .."
  CHECK (shelfmark_is_code("group"));

ALTER TABLE "RelationshipType" ADD CONSTRAINT "type is 1 to 200 characters, trimmed, not . or .."
  CHECK (shelfmark_is_code(type));

CREATE TRIGGER check_type AFTER UPDATE ON "RelationshipType"
  FOR EACH ROW WHEN (new.acyclic AND (NOT old.acyclic OR COALESCE(new."group", new.type) <> COALESCE(old."group", old.type)))
  EXECUTE FUNCTION shelfmark_check_type();

-- Table "Storefront" ==============================================================================

ALTER TABLE "Storefront" ADD CONSTRAINT "code is 1 to 200 characters, trimmed, not . or .."
  CHECK (shelfmark_is_code(code));

ALTER TABLE "Storefront" ADD CONSTRAINT "synonyms is a list"
  CHECK (jsonb_typeof(synonyms) = 'array'::text);

ALTER TABLE "Storefront" ADD CONSTRAINT "where is an object"
  CHECK (jsonb_typeof("where") = 'object'::text);

-- Functions =======================================================================================

-- The id of this transaction's changeset, which its first call makes. A transaction that holds
-- several unrelated writes sets shelfmark.changeset to "each", and gets a new one for every call.
CREATE FUNCTION shelfmark_changeset()
 RETURNS bigint
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
DECLARE
  known text := nullif(current_setting('shelfmark.changeset', TRUE), '');
  made bigint;
BEGIN
  IF known <> 'each' THEN
    RETURN known::bigint;
  END IF;
  INSERT INTO "Changeset" (at, "changedBy") VALUES (statement_timestamp(), shelfmark_key())
  RETURNING id INTO made;
  IF known IS NULL THEN
    PERFORM set_config('shelfmark.changeset', made::text, TRUE);
  END IF;
  RETURN made;
END $function$;

-- Refuses a cycle that runs through any of the edges sources[i] -> targets[i], among the acyclic types of a group.
-- It visits what those edges lead to, once. OFFSET 0 keeps each step an index lookup, however long the chain.
CREATE FUNCTION shelfmark_check_group(checked text, sources integer[], targets integer[])
 RETURNS void
 LANGUAGE plpgsql
 SET search_path TO 'public'
 SET plan_cache_mode TO 'force_custom_plan'
 SET jit TO 'off'
AS $function$
DECLARE
  types text[];
  reached int[];
  cycle text[];
BEGIN
  PERFORM shelfmark_take_turn('group ' || checked);
  types := ARRAY(SELECT type FROM "RelationshipType" WHERE acyclic AND coalesce("group", type) = checked);

  WITH RECURSIVE reach (id) AS (
    -- An edge from a product that nothing leads to is on no cycle.
    SELECT target FROM unnest(sources, targets) added (source, target)
    WHERE EXISTS (SELECT FROM "Relationship" WHERE "targetId" = source AND type = ANY (types) OFFSET 0)
    UNION
    SELECT next.* FROM reach,
      LATERAL (SELECT "targetId" FROM "Relationship" WHERE "sourceId" = reach.id AND type = ANY (types) OFFSET 0) next
  )
  SELECT array_agg(id) INTO reached FROM reach;
  IF NOT EXISTS (SELECT unnest(reached) INTERSECT SELECT unnest(sources)) THEN
    RETURN;
  END IF;

  SELECT shelfmark_find_cycle(array_agg(id::text), array_agg("targetId"::text)) INTO cycle
  FROM unnest(reached) id,
    LATERAL (SELECT "targetId" FROM "Relationship" WHERE "sourceId" = id AND type = ANY (types) OFFSET 0) next;
  PERFORM shelfmark_refuse_cycle(array_agg(sku ORDER BY place))
  FROM unnest(cycle::int[]) WITH ORDINALITY step (id, place) JOIN "Product" USING (id);
END $function$;

CREATE FUNCTION shelfmark_check_type()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
BEGIN
  -- Writers of a type that may loop take no turns, so only a fresh snapshot is sure to hold all their edges.
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    RAISE invalid_transaction_state USING
      MESSAGE = 'A relationship type can be made acyclic, or moved to another group, only at read committed.';
  END IF;
  PERFORM shelfmark_check_group(coalesce(NEW."group", NEW.type), array_agg("sourceId"), array_agg("targetId"))
  FROM "Relationship" WHERE type = NEW.type;
  RETURN NULL;
END $function$;

CREATE FUNCTION shelfmark_create_type()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
BEGIN
  IF NOT EXISTS (SELECT FROM "RelationshipType" WHERE type = NEW.type) THEN
    INSERT INTO "RelationshipType" (type) VALUES (NEW.type) ON CONFLICT DO NOTHING;
  END IF;
  RETURN NEW;
END $function$;

-- Milliseconds since 1970 for an ISO 8601 date or date and time, in UTC unless it gives an offset.
CREATE FUNCTION shelfmark_date(value jsonb)
 RETURNS numeric
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE STRICT
AS $function$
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
END $function$;

-- One cycle among the edges sources[i] -> targets[i], as its nodes from one round to itself, or NULL.
-- A depth-first search with its own stack, so that each edge is followed once.
CREATE FUNCTION shelfmark_find_cycle(sources text[], targets text[])
 RETURNS text[]
 LANGUAGE plpgsql
 IMMUTABLE STRICT
 SET enable_nestloop TO 'off'
AS $function$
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
END $function$;

CREATE FUNCTION shelfmark_forget_origin()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
BEGIN
  UPDATE "ChangeLogState" SET origin = '';
  RETURN NULL;
END $function$;

-- SQL can give a new product the id of a deleted one. That one's history would then seem to be the
-- new one's, so it goes, and the changesets that need it can no longer be undone.
CREATE FUNCTION shelfmark_forget_products(ids integer[])
 RETURNS void
 LANGUAGE sql
 SET search_path TO 'public'
AS $function$
  DELETE FROM "ProductVersion" WHERE "productId" IN (SELECT unnest(ids));
  UPDATE "Changeset" SET "isWhole" = FALSE WHERE "isWhole" AND id IN (
    SELECT changeset FROM "ProductChange" WHERE "productId" IN (SELECT unnest(ids))
    UNION ALL
    SELECT changeset FROM "RelationshipChange" WHERE "sourceId" IN (SELECT unnest(ids))
    UNION ALL
    SELECT changeset FROM "RelationshipChange" WHERE "targetId" IN (SELECT unnest(ids)));
$function$;

-- The slow way to search a product. Its low COST keeps the planner's estimate near the truth: it is hardly ever called.
CREATE FUNCTION shelfmark_has_words(sku text, name text, description text, properties jsonb, sought text[])
 RETURNS boolean
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE COST 1
 SET search_path TO 'public'
AS $function$
DECLARE
  words text[] := shelfmark_words(name) || shelfmark_product_words(sku, description, properties);
BEGIN
  RETURN words @> trim_array(sought, 1)
    AND EXISTS (SELECT FROM unnest(words) word WHERE starts_with(word, sought[cardinality(sought)]));
END $function$;

-- The part of a parent's properties that a variant is to take over, as an object to merge into its
-- own. The variant takes a changed value where it has the parent's old one, or lacks it as the
-- parent did. With "fills" it also takes whatever else it lacks.
CREATE FUNCTION shelfmark_inherited(own jsonb, old_parent jsonb, new_parent jsonb, fills boolean)
 RETURNS jsonb
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE
 SET search_path TO 'public'
AS $function$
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
END $function$;

CREATE FUNCTION shelfmark_is_code(code text)
 RETURNS boolean
 LANGUAGE sql
 IMMUTABLE PARALLEL SAFE
RETURN (((length(code) >= 1) AND (length(code) <= 200)) AND (code <> ALL (ARRAY['.'::text, '..'::text])) AND (code = btrim(code, U&'\0009\000a\000b\000c\000d\0020\00a0\1680\2000\2001\2002\2003\2004\2005\2006\2007\2008\2009\200a\2028\2029\202f\205f\3000\feff'::text)));

-- A publication of all tables, or a dump, also brings the source's change log. Its transaction ids
-- mean nothing here, and its keys would collide with those that the trigger above has used, which
-- would stop replication. So only our triggers, and a transaction that has set shelfmark.keeps_log
-- (pruning and adoption), write the log's tables under the replica role.
CREATE FUNCTION shelfmark_is_foreign_log()
 RETURNS boolean
 LANGUAGE sql
 STABLE
RETURN (shelfmark_is_replicated() AND (pg_trigger_depth() = 0) AND (current_setting('shelfmark.keeps_log'::text, true) IS DISTINCT FROM 'on'::text));

-- A part that either side could not read is not compared, so cursors outlive a change of rights,
-- and servers with different rights can share a database.
CREATE FUNCTION shelfmark_is_origin(origin text)
 RETURNS boolean
 LANGUAGE sql
RETURN (SELECT bool_and((((part.stored = part.actual) OR (('?'::text = part.stored) OR ('?'::text = part.actual))) IS TRUE)) AS bool_and FROM UNNEST(string_to_array(shelfmark_is_origin.origin, ' '::text), string_to_array(shelfmark_origin(), ' '::text)) part(stored, actual));

-- ALTER TABLE ... ENABLE TRIGGER ALL, which pg_restore --disable-triggers runs, turns a replica
-- trigger into an ordinary one. Each asks this first, so that it then does nothing.
CREATE FUNCTION shelfmark_is_replicated()
 RETURNS boolean
 LANGUAGE sql
 STABLE
RETURN (current_setting('session_replication_role'::text) = 'replica'::text);

CREATE FUNCTION shelfmark_keep_acyclic()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
DECLARE
  added record;
BEGIN
  -- Holds back a change to these types until this transaction ends, and reads any that has just been made.
  PERFORM FROM "RelationshipType" WHERE type IN (SELECT DISTINCT type FROM new_rows) ORDER BY type FOR SHARE;

  FOR added IN EXECUTE format($sql$
    SELECT coalesce("group", type) AS name, array_agg("sourceId") AS sources, array_agg("targetId") AS targets
    FROM (SELECT "sourceId", type, "targetId" FROM new_rows %s) edge JOIN "RelationshipType" USING (type)
    WHERE acyclic GROUP BY 1 ORDER BY 1$sql$,
    CASE WHEN TG_OP = 'UPDATE' THEN 'EXCEPT SELECT "sourceId", type, "targetId" FROM old_rows' END)
  LOOP
    PERFORM shelfmark_check_group(added.name, added.sources, added.targets);
  END LOOP;
  RETURN NULL;
END $function$;

CREATE FUNCTION shelfmark_keep_members()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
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
END $function$;

-- Refuses a loop in a table whose "parent" refers to its column TG_ARGV[0]. It checks once a
-- statement, however many rows that wrote.
--
-- A new loop runs through a node that has moved, so the check walks up from those. An insert moves
-- a node too, if older rows name it as their parent: one statement can delete a node and insert it
-- again below its own child, and the foreign key is content. Any other loop that an insert makes
-- lies wholly among the new rows, which no other transaction can see, so it needs no turn.
CREATE FUNCTION shelfmark_keep_tree()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
DECLARE
  moved text[];
  cycle text[];
BEGIN
  IF NOT EXISTS (SELECT FROM new_rows WHERE parent IS NOT NULL) THEN
    RETURN NULL;
  END IF;

  IF TG_OP = 'INSERT' THEN
    EXECUTE format($sql$
      WITH inner_node AS MATERIALIZED (
        SELECT %1$I AS key, parent FROM new_rows node
        WHERE parent IS NOT NULL AND EXISTS (SELECT FROM %2$I WHERE parent = node.%1$I OFFSET 0)
      ), older_child AS (
        SELECT child.* FROM inner_node,
          LATERAL (SELECT %1$I, parent FROM %2$I WHERE parent = inner_node.key OFFSET 0) child
        EXCEPT
        SELECT %1$I, parent FROM new_rows WHERE EXISTS (SELECT FROM inner_node)
      )
      SELECT
        (SELECT shelfmark_find_cycle(array_agg(key), array_agg(parent)) FROM inner_node),
        (SELECT array_agg(DISTINCT parent) FROM older_child)$sql$,
      TG_ARGV[0], TG_TABLE_NAME) INTO cycle, moved;
    PERFORM shelfmark_refuse_cycle(cycle);
  ELSE
    EXECUTE format($sql$
      SELECT array_agg(key) FROM (
        SELECT %1$I AS key, parent FROM new_rows WHERE parent IS NOT NULL
        EXCEPT
        SELECT %1$I, parent FROM old_rows
      ) moved$sql$, TG_ARGV[0]) INTO moved;
  END IF;
  IF moved IS NULL THEN
    RETURN NULL;
  END IF;

  PERFORM shelfmark_take_turn('tree ' || TG_TABLE_NAME);
  EXECUTE format($sql$
    WITH RECURSIVE above (key, parent) AS (
      SELECT %1$I, parent FROM %2$I WHERE %1$I = ANY ($1)
      UNION
      SELECT up.* FROM above,
        LATERAL (SELECT %1$I, parent FROM %2$I WHERE %1$I = above.parent OFFSET 0) up
    )
    SELECT shelfmark_find_cycle(array_agg(key), array_agg(parent))
    FROM above WHERE parent IS NOT NULL$sql$,
    TG_ARGV[0], TG_TABLE_NAME) INTO cycle USING moved;
  PERFORM shelfmark_refuse_cycle(cycle);
  RETURN NULL;
END $function$;

-- The name of the API key that this transaction writes for.
CREATE FUNCTION shelfmark_key()
 RETURNS text
 LANGUAGE sql
 STABLE
RETURN NULLIF(current_setting('shelfmark.key'::text, true), ''::text);

-- A product and then its parents, nearest first. It ends where a stored loop comes round.
CREATE FUNCTION shelfmark_lineage(product_id integer)
 RETURNS "Product"[]
 LANGUAGE plpgsql
 STABLE PARALLEL SAFE
 SET search_path TO 'public'
AS $function$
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
END $function$;

-- One narrow row for each new product, in one statement: that is all that history costs an import.
CREATE FUNCTION shelfmark_log_created()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
DECLARE
  reused int[];
BEGIN
  -- New ids are as a rule above all that have a history.
  IF (SELECT max("productId") FROM "ProductVersion") >= (SELECT min(id) FROM new_rows) THEN
    reused := ARRAY(
      SELECT id FROM new_rows WHERE EXISTS (
        SELECT FROM "ProductVersion"
        WHERE "productId" = id AND version >= new_rows.version OFFSET 0));
  END IF;
  IF reused <> '{}' THEN
    PERFORM shelfmark_forget_products(reused);
  END IF;

  INSERT INTO "ProductChange" (txid, changeset, "productId", sku, change, version, at, "changedBy")
  SELECT (SELECT shelfmark_txid()), (SELECT shelfmark_changeset()), id, sku, 'created', version,
    statement_timestamp(), "changedBy"
  FROM new_rows;
  RETURN NULL;
END $function$;

-- The transaction that made the log's table here. It tells a restored dump from its source where
-- the cluster's identifier cannot be read and the oids happen to be the same.
CREATE FUNCTION shelfmark_log_creator()
 RETURNS text
 LANGUAGE sql
 STABLE
RETURN (SELECT (pg_attrdef.xmin)::text AS xmin FROM pg_attrdef WHERE ((pg_attrdef.adrelid = ('"ProductChange"'::regclass)::oid) AND (pg_attrdef.adnum = 1)));

-- For DELETE and for TRUNCATE. The last version of each product goes into the history, for an undo.
CREATE FUNCTION shelfmark_log_deleted()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
DECLARE
  -- Naming the columns spares turning "words" into JSON, which would take most of the time.
  columns text := (
    SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
    WHERE attrelid = TG_RELID AND attnum > 0 AND NOT attisdropped AND attname <> 'words');
BEGIN
  EXECUTE format($sql$
    WITH logged AS (
      INSERT INTO "ProductChange"
        (txid, changeset, "productId", sku, change, version, at, "changedBy")
      SELECT (SELECT shelfmark_txid()), (SELECT shelfmark_changeset()), id, sku, 'deleted', version,
        statement_timestamp(), shelfmark_key()
      FROM %2$I
    )
    INSERT INTO "ProductVersion" ("productId", version, product, "replacedAt")
    SELECT id, version, to_jsonb(gone), statement_timestamp() FROM (SELECT %1$s FROM %2$I) gone
    ON CONFLICT DO NOTHING$sql$,
    columns, CASE WHEN TG_OP = 'TRUNCATE' THEN 'Product' ELSE 'old_rows' END);

  -- An older snapshot may not show every row that is about to go.
  IF TG_OP = 'TRUNCATE'
    AND current_setting('transaction_isolation') IN ('repeatable read', 'serializable')
  THEN
    UPDATE "ChangeLogState" SET origin = '';
  END IF;
  RETURN NULL;
END $function$;

-- An edge has no id and no versions. So a change to one is logged as its removal and its addition,
-- each with the properties that it had. Under the replica role it is called for each row.
CREATE FUNCTION shelfmark_log_edges()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
DECLARE
  removed text := CASE
    WHEN TG_OP = 'INSERT' THEN NULL
    WHEN TG_LEVEL = 'ROW' THEN 'SELECT ($1).*'
    WHEN TG_OP = 'TRUNCATE' THEN 'TABLE "Relationship"'
    WHEN TG_OP = 'DELETE' THEN 'TABLE old_rows'
    ELSE 'TABLE old_rows EXCEPT TABLE new_rows' END;
  added text := CASE
    WHEN TG_OP IN ('DELETE', 'TRUNCATE') THEN NULL
    WHEN TG_LEVEL = 'ROW' THEN 'SELECT ($2).*'
    WHEN TG_OP = 'INSERT' THEN 'TABLE new_rows'
    ELSE 'TABLE new_rows EXCEPT TABLE old_rows' END;
  log text := $sql$
    INSERT INTO "RelationshipChange"
      (changeset, "sourceId", type, "targetId", "isAdded", properties)
    SELECT (SELECT shelfmark_changeset()), "sourceId", type, "targetId", %L, properties
    FROM (%s) edge$sql$;
BEGIN
  IF removed IS NOT NULL THEN
    EXECUTE format(log, FALSE, removed) USING OLD, NEW;
  END IF;
  IF added IS NOT NULL THEN
    EXECUTE format(log, TRUE, added) USING OLD, NEW;
  END IF;
  RETURN NULL;
END $function$;

-- The change is dated now, whatever the row says, so that it is kept for the whole retention time.
-- To a reader, a product whose id has changed is one that went and another that came.
CREATE FUNCTION shelfmark_log_replicated()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
DECLARE
  logged_at timestamptz := clock_timestamp();
BEGIN
  IF NEW.id = OLD.id AND NEW.version = OLD.version THEN
    RETURN NULL;
  END IF;
  IF TG_OP <> 'INSERT' THEN
    OLD.words := NULL;
    INSERT INTO "ProductVersion" ("productId", version, product, "replacedAt")
    VALUES (OLD.id, OLD.version, to_jsonb(OLD) - 'words', logged_at);
  END IF;

  IF NEW.id = OLD.id THEN
    INSERT INTO "ProductChange"
      (txid, changeset, "productId", sku, "previousSku", change, version, at, "changedBy")
    VALUES (shelfmark_txid(), shelfmark_changeset(), NEW.id, NEW.sku, nullif(OLD.sku, NEW.sku),
      'updated', NEW.version, logged_at, NEW."changedBy");
    RETURN NULL;
  END IF;

  IF TG_OP <> 'INSERT' THEN
    INSERT INTO "ProductChange"
      (txid, changeset, "productId", sku, change, version, at, "changedBy")
    VALUES (shelfmark_txid(), shelfmark_changeset(), OLD.id, OLD.sku, 'deleted', OLD.version,
      logged_at, shelfmark_key());
  END IF;
  IF TG_OP <> 'DELETE' THEN
    IF EXISTS (SELECT FROM "ProductVersion" WHERE "productId" = NEW.id AND version >= NEW.version)
    THEN
      PERFORM shelfmark_forget_products(ARRAY[NEW.id]);
    END IF;
    INSERT INTO "ProductChange"
      (txid, changeset, "productId", sku, change, version, at, "changedBy")
    VALUES (shelfmark_txid(), shelfmark_changeset(), NEW.id, NEW.sku, 'created', NEW.version,
      logged_at, NEW."changedBy");
  END IF;
  RETURN NULL;
END $function$;

CREATE FUNCTION shelfmark_log_updated()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
BEGIN
  INSERT INTO "ProductChange"
    (txid, changeset, "productId", sku, "previousSku", change, version, at, "changedBy")
  VALUES (shelfmark_txid(), shelfmark_changeset(), NEW.id, NEW.sku, nullif(OLD.sku, NEW.sku),
    'updated', NEW.version, NEW."updatedAt", NEW."changedBy");
  OLD.words := NULL;
  INSERT INTO "ProductVersion" ("productId", version, product, "replacedAt")
  VALUES (OLD.id, OLD.version, to_jsonb(OLD) - 'words', NEW."updatedAt");
  RETURN NULL;
END $function$;

-- How an import merges: objects at every depth; anything else, null too, replaces what was there.
CREATE FUNCTION shelfmark_merge(base jsonb, given jsonb)
 RETURNS jsonb
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE
 SET search_path TO 'public'
AS $function$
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
END $function$;

CREATE FUNCTION shelfmark_null_kind(properties jsonb)
 RETURNS text
 LANGUAGE sql
 IMMUTABLE
RETURN CASE WHEN (properties IS NULL) THEN 'DbNull'::text WHEN (properties = 'null'::jsonb) THEN 'JsonNull'::text ELSE NULL::text END;

CREATE FUNCTION shelfmark_number(value jsonb)
 RETURNS numeric
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE STRICT
AS $function$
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
END $function$;

-- Differs after a restore from a dump, and after a failover or a recovery to an earlier time.
-- Managed hosts forbid some of these functions, each with an error of its own. That part is then ?.
CREATE FUNCTION shelfmark_origin()
 RETURNS text
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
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
END $function$;

CREATE FUNCTION shelfmark_product_words(sku text, description text, properties jsonb)
 RETURNS text[]
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE
 SET search_path TO 'public'
AS $function$
DECLARE
  strings jsonb := jsonb_path_query_array(properties, 'strict $.** ? (@.type() == "string")');
  joined text := strings::text;
BEGIN
  -- Without escapes, the JSON text differs from the strings in punctuation alone, and is much quicker to get.
  IF strpos(joined, '\') > 0 THEN
    joined := (SELECT string_agg(string, ' ') FROM jsonb_array_elements_text(strings) string);
  END IF;
  RETURN shelfmark_words(concat_ws(' ', sku, description, joined));
END $function$;

CREATE FUNCTION shelfmark_refuse_cycle(cycle text[])
 RETURNS void
 LANGUAGE plpgsql
 STRICT
AS $function$
BEGIN
  RAISE USING ERRCODE = '23C01', DETAIL = to_json(cycle),
    MESSAGE = 'This would close a cycle: ' || left(array_to_string(cycle, ' > '), 500),
    HINT = 'Remove one of its links first.';
END $function$;

CREATE FUNCTION shelfmark_require_collections()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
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
END $function$;

-- What "Product".words holds. Both stamps call it, and lend it their search_path.
CREATE FUNCTION shelfmark_search_vector(sku text, name text, description text, properties jsonb)
 RETURNS tsvector
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE
AS $function$
DECLARE
  in_name text[] := shelfmark_words(name);
  elsewhere text[] := shelfmark_product_words(sku, description, properties);
  -- Weight A marks the name. A lexeme without a position would match every weight.
  lexemes text := array_to_string(in_name || ''::text, ':1A ')
    || array_to_string(elsewhere || ''::text, ':2 ');
BEGIN
  -- A tsvector holds 1 MB. The rare product with more is marked '!', and searches read its text.
  RETURN CASE WHEN octet_length(lexemes) < 500000 THEN lexemes ELSE '''!'':2' END::tsvector;
END $function$;

-- A product as a search sees it. "locales" are in lower case with hyphens, the best first.
--
-- First each member of the lineage inherits from the one above it. Then the translations are laid
-- over the product, from the worst to the best, so that the best remains: the last locale before
-- the first, and within a locale the farthest parent before the product itself. A member's
-- translation of a key counts only if that member sees the same value there as the product does.
CREATE FUNCTION shelfmark_seen(product_id integer, inherits boolean, locales text[])
 RETURNS "Product"
 LANGUAGE plpgsql
 STABLE PARALLEL SAFE
 SET search_path TO 'public'
AS $function$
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
END $function$;

-- The source's history is as good as ours, so of two copies of a version the first is kept.
CREATE FUNCTION shelfmark_skip_known_version()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
BEGIN
  PERFORM FROM "ProductVersion" WHERE "productId" = NEW."productId" AND version = NEW.version;
  IF FOUND THEN
    RETURN NULL;
  END IF;
  RETURN NEW;
END $function$;

CREATE FUNCTION shelfmark_skip_row()
 RETURNS trigger
 LANGUAGE plpgsql
AS $function$
BEGIN
  RETURN NULL;
END $function$;

-- Sets the columns that the database keeps: version, times, author, and the two derived ones.
--
-- An update that changes none of the other columns leaves the row as it was, with its version.
-- Whole rows are compared, so a new column counts as content without being named here. Its type
-- needs an equality operator, which jsonb has and json lacks.
CREATE FUNCTION shelfmark_stamp_product()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
DECLARE
  old_content record;
  new_content record;
BEGIN
  IF TG_OP = 'INSERT' THEN
    -- A product that an undo brings back goes on counting from its last version.
    IF current_setting('shelfmark.restores', TRUE) IS DISTINCT FROM 'on' THEN
      NEW.version := 1;
    END IF;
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
END $function$;

-- A row from another Shelfmark brings its version, times and author, and keeps them. A change that
-- does not raise the version gets the next one here, since ETags, history and the cache go by it.
CREATE FUNCTION shelfmark_stamp_replicated()
 RETURNS trigger
 LANGUAGE plpgsql
 SET search_path TO 'public'
AS $function$
BEGIN
  NEW."propertiesNull" := shelfmark_null_kind(NEW.properties);
  NEW.words := shelfmark_search_vector(NEW.sku, NEW.name, NEW.description, NEW.properties);
  IF TG_OP = 'UPDATE' AND NEW.version <= OLD.version AND NEW IS DISTINCT FROM OLD THEN
    NEW.version := OLD.version + 1;
    NEW."changedBy" := shelfmark_key();
    IF NEW."updatedAt" = OLD."updatedAt" THEN
      NEW."updatedAt" := greatest(clock_timestamp(), OLD."updatedAt" + interval '1 millisecond');
    END IF;
  END IF;
  RETURN NEW;
END $function$;

-- The id of the product at the top of a lineage. NULL for a product on or below a stored loop.
CREATE FUNCTION shelfmark_style(product_id integer)
 RETURNS integer
 LANGUAGE sql
 STABLE PARALLEL SAFE
 SET search_path TO 'public'
AS $function$
  SELECT id FROM unnest(shelfmark_lineage(product_id)) WHERE parent IS NULL
$function$;

-- Two transactions can each add half a cycle and see none. Updating one shared row makes the second wait for the
-- first. At read committed it then sees the first one's half; at repeatable read it fails to serialize.
CREATE FUNCTION shelfmark_take_turn(guarded text)
 RETURNS void
 LANGUAGE sql
BEGIN ATOMIC
 INSERT INTO "CycleGuard" (scope)
   VALUES (shelfmark_take_turn.guarded) ON CONFLICT(scope) DO UPDATE SET turn = ("CycleGuard".turn + 1);
END;

CREATE FUNCTION shelfmark_txid()
 RETURNS bigint
 LANGUAGE sql
 STABLE
RETURN ((pg_current_xact_id())::text)::bigint;

-- A product with what it lacks filled in from its parent.
CREATE FUNCTION shelfmark_with_parent(own "Product", parent "Product")
 RETURNS "Product"
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE
AS $function$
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
END $function$;

-- A document without the values at some paths, each of which is a list of keys. An object that is
-- left empty by that goes too, unless it is the document itself.
CREATE FUNCTION shelfmark_without(document jsonb, paths jsonb)
 RETURNS jsonb
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE
AS $function$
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
END $function$;

CREATE FUNCTION shelfmark_words(source text)
 RETURNS text[]
 LANGUAGE plpgsql
 IMMUTABLE PARALLEL SAFE STRICT
AS $function$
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
END $function$;
