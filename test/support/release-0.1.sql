-- Rows for every table of release 0.1, as that release wrote them. Never change what is here: it
-- stands for the databases that people have.

INSERT INTO "Category" (code, name, parent, schema) VALUES
  ('media', 'Media', NULL, NULL),
  ('books', 'Books', 'media', '{"properties": {"subtitle": {"type": "string", "nullable": true}}}');

INSERT INTO "Collection" (code, name, parent, properties) VALUES
  ('shop', 'Shop', NULL, NULL),
  ('spring', 'Spring', 'shop', '{"season": 1}');

SELECT set_config('shelfmark.key', 'editor', TRUE);
INSERT INTO "Product" (sku, name, description, category, parent, collections, media, properties)
VALUES
  ('BOOK', 'Atlas', 'Größe', 'books', NULL, '{spring}', '[{"kind": "image", "url": "a.jpg"}]',
    '{"year": "1990", "subtitle": null}'),
  ('BOOK-2', 'Atlas, bound', NULL, 'books', 'BOOK', '{}', '[]', 'null'),
  ('MAP', 'Map', NULL, NULL, NULL, '{}', '[]', NULL),
  ('GONE', 'Gone', NULL, NULL, NULL, '{}', '[]', '{}');
UPDATE "Product" SET name = 'World Atlas' WHERE sku = 'BOOK';
DELETE FROM "Product" WHERE sku = 'GONE';

INSERT INTO "RelationshipType" (type, acyclic, "group") VALUES ('CONTAINS', TRUE, 'parts');
INSERT INTO "Relationship" ("sourceId", type, "targetId", properties)
VALUES (1, 'CONTAINS', 3, '{"quantity": 2}');

CREATE UNIQUE INDEX "Product_path_year_e8dccfafe0_asc"
  ON "Product" (shelfmark_number(properties #> '{year}'));
CREATE INDEX "Product_path_year_e8dccfafe0_desc"
  ON "Product" (shelfmark_number(properties #> '{year}') DESC NULLS LAST, id);
COMMENT ON INDEX "Product_path_year_e8dccfafe0_asc"
  IS '{"name":"year","path":["year"],"cast":"number","unique":true}';

INSERT INTO "ChangeLogState" (origin, epoch, prunings) VALUES (shelfmark_origin(), '0a1b2c3d', 3);

-- For PATCH /products/A with If-Match: * and the body {"name": "b"}.
INSERT INTO "IdempotencyKey" (owner, key, fingerprint, outcome) VALUES
  ('', 'k', 'o6ERkN0SM9le8WLiR2jUHQSaJyPTh27kpE8ln0HKGFQ',
    '{"result":{"id":9,"sku":"A","name":"b","description":null,"category":null,"parent":null,'
    '"collections":[],"media":[],"properties":null,"propertiesNull":"DbNull","version":2,'
    '"createdAt":"2026-12-20T06:34:06.479Z","updatedAt":"2026-12-20T06:34:06.966Z"}}');
