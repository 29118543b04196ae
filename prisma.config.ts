import { defineConfig } from 'prisma/config';

// For the embedded database: DATABASE_URL=$(npx shelfmark url) npx prisma …
export default defineConfig({
  schema: 'prisma/schema.prisma',
  migrations: { path: 'prisma/migrations' },
  datasource: { url: process.env.DATABASE_URL },
});
