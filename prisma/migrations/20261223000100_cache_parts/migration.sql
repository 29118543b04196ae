CREATE TABLE "CachePart" (
    "id" TEXT NOT NULL,
    "part" JSONB NOT NULL,
    "usedAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "CachePart_pkey" PRIMARY KEY ("id")
);

-- The servers of a subscriber write the same ids, and a collision would stop replication.
CREATE TRIGGER skip_foreign_log BEFORE INSERT OR UPDATE OR DELETE ON "CachePart"
  FOR EACH ROW WHEN (shelfmark_is_foreign_log()) EXECUTE FUNCTION shelfmark_skip_row();
ALTER TABLE "CachePart" ENABLE REPLICA TRIGGER skip_foreign_log;
