import { Module, type DynamicModule } from '@nestjs/common';
import { AccessModule } from './access/access.module.js';
import { CategoriesModule } from './categories/categories.module.js';
import { ChangesModule } from './changes/changes.module.js';
import { CollectionsModule } from './collections/collections.module.js';
import { DatabaseModule } from './database/database.module.js';
import { ExportsModule } from './exports/exports.module.js';
import { GraphModule } from './graph/graph.module.js';
import { BodyClaim } from './http/body-claim.js';
import { ImportsModule } from './imports/imports.module.js';
import { InsightModule } from './insight/insight.module.js';
import { MetricsModule } from './metrics/metrics.module.js';
import { ProductsModule } from './products/products.module.js';
import { SearchModule } from './search/search.module.js';
import { readCatalogSettings, type CatalogSettings } from './settings.js';

/** Each overrules its variable in the environment. */
export type CatalogOptions = Partial<Omit<CatalogSettings, 'runsInBackground'>>;

const FEATURES = [
  ProductsModule,
  SearchModule,
  CategoriesModule,
  CollectionsModule,
  GraphModule,
  ImportsModule,
  ExportsModule,
  ChangesModule,
  InsightModule,
];

@Module({})
export class CatalogModule {
  /** Migrates the database, and adds the catalog's routes and services. */
  static forRoot(options: CatalogOptions = {}): DynamicModule {
    const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
    const settings = { ...readCatalogSettings(process.env), ...given };
    const database = DatabaseModule.forRootAsync({ useFactory: () => settings });
    return {
      module: CatalogModule,
      imports: [database, AccessModule, MetricsModule, ...FEATURES],
      providers: [BodyClaim],
      exports: FEATURES,
    };
  }
}
