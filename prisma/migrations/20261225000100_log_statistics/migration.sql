-- After a large import, nearly all of the log is of one transaction. The planner then expects the
-- whole log for any transaction, and scans it for the changes of each small write. Those are the
-- ones that are looked up all day, so it is told that a transaction has one change.
ALTER TABLE "ProductChange" ALTER txid SET (n_distinct = -1);

-- The setting counts from the next ANALYZE on. An empty log must not get statistics that say so.
DO $$
BEGIN
  IF EXISTS (SELECT FROM "ProductChange") THEN
    ANALYZE "ProductChange";
  END IF;
END $$;
