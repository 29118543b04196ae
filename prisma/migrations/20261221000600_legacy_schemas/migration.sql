-- Release 0.1 obeyed some keywords that JSON Schema 2020-12 does not have, and stored products rely
-- on that: they hold null where a schema says "nullable". Such a schema keeps its meaning for as
-- long as it equals this copy. The one that replaces it is checked against the stored products.
ALTER TABLE "Category" ADD COLUMN "legacySchema" JSONB;

UPDATE "Category" SET "legacySchema" = schema
WHERE schema::text ~ '"(nullable|dependencies|\$recursiveRef)":';
