CREATE TABLE "ProductChange" (
    "seq" BIGSERIAL NOT NULL,
    "txid" BIGINT NOT NULL,
    "productId" INTEGER NOT NULL,
    "sku" TEXT NOT NULL,
    "previousSku" TEXT,
    "change" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "changedBy" TEXT,

    CONSTRAINT "ProductChange_pkey" PRIMARY KEY ("seq")
);

CREATE TABLE "ProductVersion" (
    "productId" INTEGER NOT NULL,
    "version" INTEGER NOT NULL,
    "product" JSONB NOT NULL,
    "replacedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "ProductVersion_pkey" PRIMARY KEY ("productId","version")
);

CREATE TABLE "ChangeLogState" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "origin" TEXT NOT NULL DEFAULT '',
    "epoch" TEXT NOT NULL DEFAULT '',
    "prunings" INTEGER NOT NULL DEFAULT 0,
    "prunedSeq" BIGINT NOT NULL DEFAULT 0,
    "prunedTxid" BIGINT NOT NULL DEFAULT 0,

    CONSTRAINT "ChangeLogState_pkey" PRIMARY KEY ("id")
);

CREATE INDEX "ProductChange_txid_idx" ON "ProductChange"("txid");

CREATE INDEX "ProductVersion_replacedAt_idx" ON "ProductVersion"("replacedAt");

ALTER TABLE "ChangeLogState" ADD CONSTRAINT "there is one row" CHECK (id = 1);

CREATE FUNCTION shelfmark_txid() RETURNS bigint LANGUAGE sql STABLE RETURN pg_current_xact_id()::text::bigint;

-- Differs after a restore from a dump, and after a failover or a recovery to an earlier time.
CREATE FUNCTION shelfmark_origin() RETURNS text LANGUAGE sql
RETURN concat_ws(' ',
  (pg_control_system()).system_identifier,
  left(pg_walfile_name(pg_current_wal_lsn()), 8),
  (SELECT oid FROM pg_database WHERE datname = current_database()),
  '"ProductChange"'::regclass::oid);

-- One narrow row for each new product, in one statement: that is all that history and the feed cost an import.
CREATE FUNCTION shelfmark_log_created() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  INSERT INTO "ProductChange" (txid, "productId", sku, change, version, at, "changedBy")
  SELECT (SELECT shelfmark_txid()), id, sku, 'created', version, statement_timestamp(), "changedBy" FROM new_rows;
  RETURN NULL;
END $$;

CREATE TRIGGER log_created AFTER INSERT ON "Product" REFERENCING NEW TABLE AS new_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_log_created();

CREATE FUNCTION shelfmark_log_updated() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  INSERT INTO "ProductChange" (txid, "productId", sku, "previousSku", change, version, at, "changedBy")
  VALUES (shelfmark_txid(), NEW.id, NEW.sku, nullif(OLD.sku, NEW.sku), 'updated', NEW.version, NEW."updatedAt", NEW."changedBy");
  OLD.words := NULL;
  INSERT INTO "ProductVersion" ("productId", version, product, "replacedAt")
  VALUES (OLD.id, OLD.version, to_jsonb(OLD) - 'words', NEW."updatedAt");
  RETURN NULL;
END $$;

CREATE TRIGGER log_updated AFTER UPDATE ON "Product"
  FOR EACH ROW WHEN (NEW.version <> OLD.version) EXECUTE FUNCTION shelfmark_log_updated();

-- A plan made for one deleted row must not be kept for a million, so this one is made anew each time.
CREATE FUNCTION shelfmark_log_deleted() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  INSERT INTO "ProductChange" (txid, "productId", sku, change, version, at, "changedBy")
  SELECT (SELECT shelfmark_txid()), id, sku, 'deleted', version, statement_timestamp(), shelfmark_key() FROM old_rows;
  EXECUTE 'DELETE FROM "ProductVersion" WHERE "productId" IN (SELECT id FROM old_rows WHERE version > 1)';
  RETURN NULL;
END $$;

CREATE TRIGGER log_deleted AFTER DELETE ON "Product" REFERENCING OLD TABLE AS old_rows
  FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_log_deleted();

CREATE FUNCTION shelfmark_log_truncated() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  INSERT INTO "ProductChange" (txid, "productId", sku, change, version, at)
  SELECT (SELECT shelfmark_txid()), id, sku, 'deleted', version, statement_timestamp() FROM "Product";
  DELETE FROM "ProductVersion";
  -- An older snapshot may not show every row that is about to go.
  IF current_setting('transaction_isolation') IN ('repeatable read', 'serializable') THEN
    UPDATE "ChangeLogState" SET origin = '';
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER log_truncated BEFORE TRUNCATE ON "Product" FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_log_truncated();

CREATE FUNCTION shelfmark_forget_origin() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
  UPDATE "ChangeLogState" SET origin = '';
  RETURN NULL;
END $$;

-- Whoever empties the log by hand takes away what its readers have not read yet.
CREATE TRIGGER forget_origin AFTER TRUNCATE ON "ProductChange" FOR EACH STATEMENT EXECUTE FUNCTION shelfmark_forget_origin();

INSERT INTO "ProductChange" (txid, "productId", sku, change, version, at)
SELECT 0, id, sku, 'created', version, now() FROM "Product" ORDER BY id;
