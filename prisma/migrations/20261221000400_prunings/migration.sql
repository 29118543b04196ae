CREATE TABLE "ChangeLogPruning" (
    "number" INTEGER NOT NULL,
    "txids" BIGINT[],
    "lastSeq" BIGINT NOT NULL,

    CONSTRAINT "ChangeLogPruning_pkey" PRIMARY KEY ("number")
);

CREATE TABLE "OpenTransaction" (
    "txid" BIGINT NOT NULL,
    "seenAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "OpenTransaction_pkey" PRIMARY KEY ("txid")
);

-- Like the log that they describe, they are never taken from another database.
CREATE TRIGGER skip_foreign_log BEFORE INSERT OR UPDATE OR DELETE ON "ChangeLogPruning"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log()) EXECUTE FUNCTION shelfmark_skip_row();
CREATE TRIGGER skip_foreign_log BEFORE INSERT OR UPDATE OR DELETE ON "OpenTransaction"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log()) EXECUTE FUNCTION shelfmark_skip_row();

ALTER TABLE "ChangeLogPruning" ENABLE REPLICA TRIGGER skip_foreign_log;
ALTER TABLE "OpenTransaction" ENABLE REPLICA TRIGGER skip_foreign_log;
