-- Ordinary triggers do not fire under session_replication_role = replica, which is how logical
-- replication, and many a bulk load, writes. The triggers below fire only then, so they cost other
-- writes nothing. They are row triggers, because logical replication fires no statement trigger but
-- that of TRUNCATE.

-- ALTER TABLE ... ENABLE TRIGGER ALL, which pg_restore --disable-triggers runs, turns a replica
-- trigger into an ordinary one. Each asks this first, so that it then does nothing.
CREATE FUNCTION shelfmark_is_replicated() RETURNS boolean LANGUAGE sql STABLE
RETURN current_setting('session_replication_role') = 'replica';

-- What "Product".words holds. Both stamps call it, and lend it their search_path.
CREATE FUNCTION shelfmark_search_vector(sku text, name text, description text, properties jsonb)
RETURNS tsvector LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
  in_name text[] := shelfmark_words(name);
  elsewhere text[] := shelfmark_product_words(sku, description, properties);
  -- Weight A marks the name. A lexeme without a position would match every weight.
  lexemes text := array_to_string(in_name || ''::text, ':1A ')
    || array_to_string(elsewhere || ''::text, ':2 ');
BEGIN
  -- A tsvector holds 1 MB. The rare product with more is marked '!', and searches read its text.
  RETURN CASE WHEN octet_length(lexemes) < 500000 THEN lexemes ELSE '''!'':2' END::tsvector;
END $$;

CREATE FUNCTION shelfmark_null_kind(properties jsonb) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE WHEN properties IS NULL THEN 'DbNull' WHEN properties = 'null' THEN 'JsonNull' END;

CREATE OR REPLACE FUNCTION shelfmark_stamp_product() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN
    NEW.version := 1;
  ELSIF NEW.id <> OLD.id THEN
    RAISE integrity_constraint_violation USING
      MESSAGE = 'A product''s id cannot change. Rename its sku instead.';
  ELSIF (NEW.sku, NEW.name, NEW.description, NEW.category, NEW.parent, NEW.collections, NEW.media,
      NEW.properties)
    IS NOT DISTINCT FROM
    (OLD.sku, OLD.name, OLD.description, OLD.category, OLD.parent, OLD.collections, OLD.media,
      OLD.properties)
  THEN
    RETURN OLD;
  ELSE
    NEW.version := OLD.version + 1;
    NEW."createdAt" := OLD."createdAt";
    NEW."updatedAt" := greatest(clock_timestamp(), OLD."updatedAt" + interval '1 millisecond');
  END IF;

  NEW."changedBy" := shelfmark_key();
  NEW."propertiesNull" := shelfmark_null_kind(NEW.properties);
  NEW.words := shelfmark_search_vector(NEW.sku, NEW.name, NEW.description, NEW.properties);
  RETURN NEW;
END $$;

-- A row from another Shelfmark brings its version, times and author, and keeps them. A change that
-- does not raise the version gets the next one here, since ETags, history and the cache go by it.
CREATE FUNCTION shelfmark_stamp_replicated() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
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
END $$;

CREATE TRIGGER stamp_replicated BEFORE INSERT OR UPDATE ON "Product"
  FOR EACH ROW WHEN (shelfmark_is_replicated()) EXECUTE FUNCTION shelfmark_stamp_replicated();

-- The change is dated now, whatever the row says, so that it is kept for the whole retention time.
-- To a reader, a product whose id has changed is one that went and another that came.
CREATE FUNCTION shelfmark_log_replicated() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
DECLARE
  logged_at timestamptz := clock_timestamp();
BEGIN
  IF NEW.id = OLD.id THEN
    IF NEW.version <> OLD.version THEN
      INSERT INTO "ProductChange"
        (txid, "productId", sku, "previousSku", change, version, at, "changedBy")
      VALUES (shelfmark_txid(), NEW.id, NEW.sku, nullif(OLD.sku, NEW.sku), 'updated', NEW.version,
        logged_at, NEW."changedBy");
      OLD.words := NULL;
      INSERT INTO "ProductVersion" ("productId", version, product, "replacedAt")
      VALUES (OLD.id, OLD.version, to_jsonb(OLD) - 'words', logged_at);
    END IF;
    RETURN NULL;
  END IF;

  IF TG_OP <> 'INSERT' THEN
    INSERT INTO "ProductChange" (txid, "productId", sku, change, version, at, "changedBy")
    VALUES (shelfmark_txid(), OLD.id, OLD.sku, 'deleted', OLD.version, logged_at, shelfmark_key());
    DELETE FROM "ProductVersion" WHERE "productId" = OLD.id;
  END IF;
  IF TG_OP <> 'DELETE' THEN
    INSERT INTO "ProductChange" (txid, "productId", sku, change, version, at, "changedBy")
    VALUES (shelfmark_txid(), NEW.id, NEW.sku, 'created', NEW.version, logged_at, NEW."changedBy");
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER log_replicated AFTER INSERT OR UPDATE OR DELETE ON "Product"
  FOR EACH ROW WHEN (shelfmark_is_replicated()) EXECUTE FUNCTION shelfmark_log_replicated();

ALTER TABLE "Product"
  ENABLE REPLICA TRIGGER stamp_replicated,
  ENABLE REPLICA TRIGGER log_replicated,
  ENABLE ALWAYS TRIGGER log_truncated;

-- A publication of all tables, or a dump, also brings the source's change log. Its transaction ids
-- mean nothing here, and its keys would collide with those that the trigger above has used, which
-- would stop replication. So only our triggers, and a transaction that has set shelfmark.keeps_log
-- (pruning and adoption), write the log's tables under the replica role.
CREATE FUNCTION shelfmark_is_foreign_log() RETURNS boolean LANGUAGE sql STABLE
RETURN shelfmark_is_replicated()
  AND pg_trigger_depth() = 0
  AND current_setting('shelfmark.keeps_log', TRUE) IS DISTINCT FROM 'on';

CREATE FUNCTION shelfmark_skip_row() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RETURN NULL;
END $$;

CREATE TRIGGER skip_foreign_log BEFORE INSERT OR UPDATE OR DELETE ON "ProductChange"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log()) EXECUTE FUNCTION shelfmark_skip_row();
CREATE TRIGGER skip_foreign_log BEFORE INSERT OR UPDATE OR DELETE ON "ChangeLogState"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log()) EXECUTE FUNCTION shelfmark_skip_row();

ALTER TABLE "ProductChange"
  ENABLE REPLICA TRIGGER skip_foreign_log,
  ENABLE ALWAYS TRIGGER forget_origin;
ALTER TABLE "ChangeLogState" ENABLE REPLICA TRIGGER skip_foreign_log;

-- The source's history is as good as ours, so of two copies of a version the first is kept.
CREATE FUNCTION shelfmark_skip_known_version() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
BEGIN
  PERFORM FROM "ProductVersion" WHERE "productId" = NEW."productId" AND version = NEW.version;
  IF FOUND THEN
    RETURN NULL;
  END IF;
  RETURN NEW;
END $$;

CREATE TRIGGER skip_known_version BEFORE INSERT ON "ProductVersion"
  FOR EACH ROW WHEN (shelfmark_is_replicated()) EXECUTE FUNCTION shelfmark_skip_known_version();

ALTER TABLE "ProductVersion" ENABLE REPLICA TRIGGER skip_known_version;
