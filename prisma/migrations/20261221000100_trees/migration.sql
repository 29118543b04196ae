-- A walk down a tree looks up the children of each node. The planner expects as many as the
-- average parent has, so where one node has most of the children it scans the whole table for every
-- leaf. Over all nodes, leaves included, the average is at most one child, which is what -1 says.
ALTER TABLE "Product" ALTER parent SET (n_distinct = -1);
ALTER TABLE "Category" ALTER parent SET (n_distinct = -1);
ALTER TABLE "Collection" ALTER parent SET (n_distinct = -1);

-- The setting counts from the next ANALYZE on. A table that was never analyzed needs none, and
-- must not get statistics that call it empty.
DO $$
DECLARE
  tree regclass;
BEGIN
  FOR tree IN
    SELECT oid FROM pg_class
    WHERE oid IN ('"Product"'::regclass, '"Category"'::regclass, '"Collection"'::regclass)
      AND reltuples > 0
  LOOP
    EXECUTE format('ANALYZE %s (parent)', tree);
  END LOOP;
END $$;

-- Refuses a loop in a table whose "parent" refers to its column TG_ARGV[0]. It checks once a
-- statement, however many rows that wrote.
--
-- A new loop runs through a node that has moved, so the check walks up from those. An insert moves
-- a node too, if older rows name it as their parent: one statement can delete a node and insert it
-- again below its own child, and the foreign key is content. Any other loop that an insert makes
-- lies wholly among the new rows, which no other transaction can see, so it needs no turn.
CREATE OR REPLACE FUNCTION shelfmark_keep_tree() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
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
END $$;
