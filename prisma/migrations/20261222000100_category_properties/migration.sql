ALTER TABLE "Category" ADD COLUMN "properties" JSONB;

ALTER TABLE "Category" ADD CONSTRAINT "properties is an object or null"
  CHECK (jsonb_typeof(properties) IN ('object', 'null'));
