CREATE TABLE "Changeset" (
    "id" BIGSERIAL NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "changedBy" TEXT,
    "isWhole" BOOLEAN NOT NULL DEFAULT true,

    CONSTRAINT "Changeset_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "RelationshipChange" (
    "changeset" BIGINT NOT NULL,
    "seq" BIGSERIAL NOT NULL,
    "sourceId" INTEGER NOT NULL,
    "type" TEXT NOT NULL,
    "targetId" INTEGER NOT NULL,
    "isAdded" BOOLEAN NOT NULL,
    "properties" JSONB,

    CONSTRAINT "RelationshipChange_pkey" PRIMARY KEY ("changeset", "seq")
);

ALTER TABLE "ProductChange" ADD COLUMN "changeset" BIGINT;

-- The transactions that are in the log already become changesets. Those whose ids were lost in a
-- restore cannot be told apart. One is not whole in any of these cases:
--
-- * It or a later one deleted one of its products. The versions went too, and the id may be in use
--   again.
-- * Any edge was written by it or since. Edges were not logged, and an import wrote them in
--   subtransactions, whose ids are only known to be higher than its own.
-- * Its id is another cluster's, and so says nothing about the edges.
-- * Pruning may have taken a part of it.
CREATE TEMPORARY TABLE earlier AS
SELECT row_number() OVER (ORDER BY min(seq)) AS id, txid, min(at) AS at,
  min("changedBy") AS "changedBy",
  NOT bool_or(coalesce("lastDeletion" >= seq, FALSE))
    AND age((txid % 4294967296)::text::xid) < coalesce(
      (SELECT min(age(xmin)) FROM "Relationship" WHERE age(xmin) >= 0), 2147483647)
    AND txid < (SELECT shelfmark_txid())
    AND txid > coalesce((SELECT "prunedTxid" FROM "ChangeLogState"), 0) AS "isWhole"
FROM "ProductChange" LEFT JOIN (
  SELECT "productId", max(seq) AS "lastDeletion"
  FROM "ProductChange" WHERE change = 'deleted' GROUP BY 1
) deletions USING ("productId")
WHERE txid <> 0 GROUP BY txid;

INSERT INTO "Changeset" SELECT id, at, "changedBy", "isWhole" FROM earlier;
SELECT setval('"Changeset_id_seq"', max(id)) FROM earlier HAVING count(*) > 0;
UPDATE "ProductChange" change SET changeset = earlier.id
FROM earlier WHERE earlier.txid = change.txid;
DROP TABLE earlier;

CREATE INDEX "Changeset_at_idx" ON "Changeset"("at");
CREATE INDEX "ProductChange_changeset_productId_idx" ON "ProductChange"("changeset", "productId");
CREATE INDEX "ProductChange_productId_idx" ON "ProductChange"("productId");
-- Only a deleted product must be found by its SKU here, and an import should not pay for that.
CREATE INDEX "ProductChange_deleted_sku" ON "ProductChange"("sku") WHERE change = 'deleted';

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR UPDATE OR DELETE ON "Changeset"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log()) EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "Changeset" ENABLE REPLICA TRIGGER skip_foreign_log;

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR UPDATE OR DELETE ON "RelationshipChange"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log()) EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "RelationshipChange" ENABLE REPLICA TRIGGER skip_foreign_log;

-- The id of this transaction's changeset, which its first call makes. A transaction that holds
-- several unrelated writes sets shelfmark.changeset to "each", and gets a new one for every call.
CREATE FUNCTION shelfmark_changeset() RETURNS bigint
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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
END $$;

-- SQL can give a new product the id of a deleted one. That one's history would then seem to be the
-- new one's, so it goes, and the changesets that need it can no longer be undone.
CREATE FUNCTION shelfmark_forget_products(ids integer[]) RETURNS void
LANGUAGE sql SET search_path FROM CURRENT AS $$
  DELETE FROM "ProductVersion" WHERE "productId" IN (SELECT unnest(ids));
  UPDATE "Changeset" SET "isWhole" = FALSE WHERE "isWhole" AND id IN (
    SELECT changeset FROM "ProductChange" WHERE "productId" IN (SELECT unnest(ids))
    UNION ALL
    SELECT changeset FROM "RelationshipChange" WHERE "sourceId" IN (SELECT unnest(ids))
    UNION ALL
    SELECT changeset FROM "RelationshipChange" WHERE "targetId" IN (SELECT unnest(ids)));
$$;

-- Sets the columns that the database keeps: version, times, author, and the two derived ones.
--
-- An update that changes none of the other columns leaves the row as it was, with its version.
-- Whole rows are compared, so a new column counts as content without being named here. Its type
-- needs an equality operator, which jsonb has and json lacks.
CREATE OR REPLACE FUNCTION shelfmark_stamp_product() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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
END $$;

-- One narrow row for each new product, in one statement: that is all that history costs an import.
CREATE OR REPLACE FUNCTION shelfmark_log_created() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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
END $$;

CREATE OR REPLACE FUNCTION shelfmark_log_updated() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  INSERT INTO "ProductChange"
    (txid, changeset, "productId", sku, "previousSku", change, version, at, "changedBy")
  VALUES (shelfmark_txid(), shelfmark_changeset(), NEW.id, NEW.sku, nullif(OLD.sku, NEW.sku),
    'updated', NEW.version, NEW."updatedAt", NEW."changedBy");
  OLD.words := NULL;
  INSERT INTO "ProductVersion" ("productId", version, product, "replacedAt")
  VALUES (OLD.id, OLD.version, to_jsonb(OLD) - 'words', NEW."updatedAt");
  RETURN NULL;
END $$;

-- For DELETE and for TRUNCATE. The last version of each product goes into the history, for an undo.
CREATE OR REPLACE FUNCTION shelfmark_log_deleted() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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
END $$;

DROP TRIGGER log_truncated ON "Product";
DROP FUNCTION shelfmark_log_truncated();
CREATE TRIGGER log_truncated BEFORE TRUNCATE ON "Product"
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_log_deleted();
ALTER TABLE "Product" ENABLE ALWAYS TRIGGER log_truncated;

-- The change is dated now, whatever the row says, so that it is kept for the whole retention time.
-- To a reader, a product whose id has changed is one that went and another that came.
CREATE OR REPLACE FUNCTION shelfmark_log_replicated() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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
END $$;

-- An edge has no id and no versions. So a change to one is logged as its removal and its addition,
-- each with the properties that it had. Under the replica role it is called for each row.
CREATE FUNCTION shelfmark_log_edges() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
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
END $$;

CREATE TRIGGER log_created AFTER INSERT ON "Relationship" REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_log_edges();
CREATE TRIGGER log_updated AFTER UPDATE ON "Relationship"
  REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_log_edges();
CREATE TRIGGER log_deleted AFTER DELETE ON "Relationship" REFERENCING OLD TABLE AS old_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_log_edges();
CREATE TRIGGER log_truncated BEFORE TRUNCATE ON "Relationship"
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_log_edges();
ALTER TABLE "Relationship" ENABLE ALWAYS TRIGGER log_truncated;
CREATE TRIGGER log_replicated AFTER INSERT OR UPDATE OR DELETE ON "Relationship"
  FOR EACH ROW WHEN (shelfmark_is_replicated()) EXECUTE FUNCTION shelfmark_log_edges();
ALTER TABLE "Relationship" ENABLE REPLICA TRIGGER log_replicated;
