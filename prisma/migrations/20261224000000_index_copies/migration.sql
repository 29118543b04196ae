-- Unlogged, so a copy costs no write-ahead log, reaches no replica and outlives no crash.
CREATE UNLOGGED TABLE "IndexCopy" (
    "scope" TEXT NOT NULL,
    "savedAt" TIMESTAMPTZ(3) NOT NULL,
    "piece" INTEGER NOT NULL,
    "bytes" BYTEA NOT NULL,

    CONSTRAINT "IndexCopy_pkey" PRIMARY KEY ("scope", "savedAt", "piece")
);

-- Compressing a copy would take longer than building the index.
ALTER TABLE "IndexCopy" ALTER COLUMN "bytes" SET STORAGE EXTERNAL;
