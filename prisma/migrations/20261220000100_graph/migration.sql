CREATE TABLE "Relationship" (
    "sourceId" INTEGER NOT NULL,
    "type" TEXT NOT NULL,
    "targetId" INTEGER NOT NULL,
    "properties" JSONB,

    CONSTRAINT "Relationship_pkey" PRIMARY KEY ("sourceId","type","targetId")
);

CREATE TABLE "RelationshipType" (
    "type" TEXT NOT NULL,
    "acyclic" BOOLEAN NOT NULL DEFAULT true,
    "group" TEXT,

    CONSTRAINT "RelationshipType_pkey" PRIMARY KEY ("type")
);

CREATE INDEX "Relationship_targetId_type_sourceId_idx" ON "Relationship"("targetId", "type", "sourceId");

CREATE INDEX "Relationship_type_idx" ON "Relationship"("type");

ALTER TABLE "Relationship" ADD CONSTRAINT "Relationship_sourceId_fkey" FOREIGN KEY ("sourceId") REFERENCES "Product"("id") ON DELETE NO ACTION ON UPDATE CASCADE;

ALTER TABLE "Relationship" ADD CONSTRAINT "Relationship_targetId_fkey" FOREIGN KEY ("targetId") REFERENCES "Product"("id") ON DELETE NO ACTION ON UPDATE CASCADE;

ALTER TABLE "Relationship" ADD CONSTRAINT "Relationship_type_fkey" FOREIGN KEY ("type") REFERENCES "RelationshipType"("type") ON DELETE NO ACTION ON UPDATE CASCADE;

ALTER TABLE "Relationship"
  ADD CONSTRAINT "a product is not related to itself" CHECK ("sourceId" <> "targetId"),
  ADD CONSTRAINT "properties is an object or null" CHECK (jsonb_typeof(properties) IN ('object', 'null'));

ALTER TABLE "RelationshipType"
  ADD CONSTRAINT "type is 1 to 200 characters, trimmed, not . or .." CHECK (shelfmark_is_code(type)),
  ADD CONSTRAINT "group is 1 to 200 characters, trimmed, not . or .." CHECK (shelfmark_is_code("group"));

CREATE FUNCTION shelfmark_create_type() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  IF NOT EXISTS (SELECT FROM "RelationshipType" WHERE type = NEW.type) THEN
    INSERT INTO "RelationshipType" (type) VALUES (NEW.type) ON CONFLICT DO NOTHING;
  END IF;
  RETURN NEW;
END $$;

CREATE TRIGGER create_type BEFORE INSERT OR UPDATE OF type ON "Relationship"
  FOR EACH ROW EXECUTE FUNCTION shelfmark_create_type();

-- Refuses a cycle that runs through any of the edges sources[i] -> targets[i], among the acyclic types of a group.
-- It visits what those edges lead to, once. OFFSET 0 keeps each step an index lookup, however long the chain.
CREATE FUNCTION shelfmark_check_group(checked text, sources int[], targets int[]) RETURNS void LANGUAGE plpgsql
SET search_path FROM CURRENT SET plan_cache_mode = force_custom_plan SET jit = off AS $$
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
END $$;

CREATE FUNCTION shelfmark_keep_acyclic() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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
END $$;

CREATE TRIGGER keep_acyclic_on_insert AFTER INSERT ON "Relationship" REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_acyclic();
CREATE TRIGGER keep_acyclic_on_update AFTER UPDATE ON "Relationship" REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_keep_acyclic();

CREATE FUNCTION shelfmark_check_type() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  -- Writers of a type that may loop take no turns, so only a fresh snapshot is sure to hold all their edges.
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    RAISE invalid_transaction_state USING
      MESSAGE = 'A relationship type can be made acyclic, or moved to another group, only at read committed.';
  END IF;
  PERFORM shelfmark_check_group(coalesce(NEW."group", NEW.type), array_agg("sourceId"), array_agg("targetId"))
  FROM "Relationship" WHERE type = NEW.type;
  RETURN NULL;
END $$;

-- Named to run after the foreign key's trigger, which carries a new name over to the edges.
CREATE TRIGGER check_type AFTER UPDATE ON "RelationshipType" FOR EACH ROW
  WHEN (NEW.acyclic AND (NOT OLD.acyclic OR coalesce(NEW."group", NEW.type) <> coalesce(OLD."group", OLD.type)))
  EXECUTE FUNCTION shelfmark_check_type();
