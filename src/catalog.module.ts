import { Module, type DynamicModule } from '@nestjs/common';
import { AccessModule } from './access/access.module.js';
import { BulkModule } from './bulk/bulk.module.js';
import {
  CATALOG_OPTIONS,
  CatalogOptionsModule,
  settingsFrom,
  type CatalogAsyncOptions,
  type CatalogOptions,
  type ModuleOptions,
} from './catalog-options.js';
import { CategoriesModule } from './categories/categories.module.js';
import { ChangesModule } from './changes/changes.module.js';
import { ChangesetsModule } from './changesets/changesets.module.js';
import { CollectionsModule } from './collections/collections.module.js';
import { CompletenessModule } from './completeness/completeness.module.js';
import { DatabaseModule, type SettingsSource } from './database/database.module.js';
import { ExportsModule } from './exports/exports.module.js';
import { GraphModule } from './graph/graph.module.js';
import { BodyClaim } from './http/body-claim.js';
import { HostProblemFilter } from './http/host-problem.filter.js';
import { ImportsModule } from './imports/imports.module.js';
import { InsightModule } from './insight/insight.module.js';
import { MeModule } from './me/me.module.js';
import { MetricsModule } from './metrics/metrics.module.js';
import { ProductsModule } from './products/products.module.js';
import { SearchModule } from './search/search.module.js';
import { StorefrontsModule } from './storefronts/storefronts.module.js';
import { WarmUpModule } from './warmup/warm-up.module.js';

const FEATURES = [
  ProductsModule,
  BulkModule,
  SearchModule,
  StorefrontsModule,
  CategoriesModule,
  CompletenessModule,
  CollectionsModule,
  GraphModule,
  ImportsModule,
  ExportsModule,
  ChangesModule,
  ChangesetsModule,
  InsightModule,
  MeModule,
];

@Module({})
export class CatalogModule {
  /** Migrates the database, and adds the catalog's routes and services. */
  static forRoot({ isGlobal, ...options }: CatalogOptions & ModuleOptions = {}): DynamicModule {
    return CatalogModule.forRootAsync({ isGlobal, useFactory: () => options });
  }

  /** Like `forRoot`, with options that come from the application's own providers. */
  static forRootAsync({ isGlobal, ...source }: CatalogAsyncOptions): DynamicModule {
    const catalog = catalogModule({
      imports: [CatalogOptionsModule.registerAsync(source)],
      inject: [CATALOG_OPTIONS],
      useFactory: settingsFrom,
    });
    return { ...catalog, global: isGlobal };
  }
}

/** The catalog for settings that are complete, as the standalone server's are. */
export const catalogModule = (settings: SettingsSource): DynamicModule => ({
  module: CatalogModule,
  imports: [
    DatabaseModule.forRootAsync(settings),
    AccessModule,
    MetricsModule,
    WarmUpModule,
    ...FEATURES,
  ],
  providers: [BodyClaim, HostProblemFilter],
  exports: FEATURES,
});
