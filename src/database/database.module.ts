import { Module, type DynamicModule, type FactoryProvider } from '@nestjs/common';
import { CATALOG_SETTINGS, type CatalogSettings } from '../settings.js';
import { Database } from './database.js';
import { reachDatabase } from './embedded/embedded-database.js';
import { migrate } from './migrate.js';
import { checkReplicaPooler } from './pooler.js';
import { withSchema } from './url.js';

/** A factory of the settings, with what it injects and the modules that provide that. */
export type SettingsSource = Pick<DynamicModule, 'imports'> &
  Pick<FactoryProvider<CatalogSettings>, 'inject' | 'useFactory'>;

@Module({})
export class DatabaseModule {
  static forRootAsync({ imports, inject, useFactory }: SettingsSource): DynamicModule {
    return {
      module: DatabaseModule,
      global: true,
      imports,
      providers: [
        { provide: CATALOG_SETTINGS, inject, useFactory },
        { provide: Database, inject: [CATALOG_SETTINGS], useFactory: open },
      ],
      exports: [Database, CATALOG_SETTINGS],
    };
  }
}

async function open(settings: CatalogSettings): Promise<Database> {
  const { url, close } = await reachDatabase(settings);
  try {
    const databaseUrl = withSchema(url, settings.schema);
    const replicaUrl = settings.replicaUrl && withSchema(settings.replicaUrl, settings.schema);
    const { schema } = await migrate(databaseUrl);
    if (replicaUrl) await checkReplicaPooler(replicaUrl);
    return new Database({ ...settings, databaseUrl, replicaUrl, schema }, close);
  } catch (error) {
    await close();
    throw error;
  }
}
