CREATE TABLE "Storefront" (
    "code" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "public" BOOLEAN NOT NULL DEFAULT false,
    "locales" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "where" JSONB NOT NULL DEFAULT '{}',
    "properties" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "attachments" BOOLEAN NOT NULL DEFAULT false,
    "synonyms" JSONB NOT NULL DEFAULT '[]',

    CONSTRAINT "Storefront_pkey" PRIMARY KEY ("code")
);

ALTER TABLE "Storefront"
  ADD CONSTRAINT "code is 1 to 200 characters, trimmed, not . or .." CHECK (shelfmark_is_code(code)),
  ADD CONSTRAINT "where is an object" CHECK (jsonb_typeof("where") = 'object'),
  ADD CONSTRAINT "synonyms is a list" CHECK (jsonb_typeof(synonyms) = 'array');
