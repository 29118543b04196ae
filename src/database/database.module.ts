import { Module, type DynamicModule } from '@nestjs/common';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { Database } from './database.js';
import { reachDatabase } from './embedded/embedded-database.js';
import { migrate } from './migrate.js';

@Module({})
export class DatabaseModule {
  static forRoot(settings: CatalogSettings): DynamicModule {
    const providers = [
      { provide: Database, useFactory: () => open(settings) },
      { provide: CATALOG_SETTINGS, useValue: settings },
    ];
    return { module: DatabaseModule, global: true, providers, exports: [Database, CATALOG_SETTINGS] };
  }
}

async function open(settings: CatalogSettings): Promise<Database> {
  const { url, close } = await reachDatabase(settings);
  try {
    await migrate(url);
    return new Database({ ...settings, databaseUrl: url }, close);
  } catch (error) {
    await close();
    throw error;
  }
}
