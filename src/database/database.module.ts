import { Module, type DynamicModule } from '@nestjs/common';
import { CATALOG_SETTINGS, type CatalogSettings } from '../catalog-settings.js';
import { Database } from './database.js';
import { migrate } from './migrate.js';

@Module({})
export class DatabaseModule {
  static forRoot(settings: CatalogSettings): DynamicModule {
    const open = async (): Promise<Database> => {
      await migrate(settings.databaseUrl);
      return new Database(settings);
    };
    const providers = [
      { provide: Database, useFactory: open },
      { provide: CATALOG_SETTINGS, useValue: settings },
    ];
    return { module: DatabaseModule, global: true, providers, exports: [Database, CATALOG_SETTINGS] };
  }
}
