import { Module, type DynamicModule } from '@nestjs/common';
import { CategoriesModule } from './categories/categories.module.js';
import { CollectionsModule } from './collections/collections.module.js';
import { DatabaseModule } from './database/database.module.js';
import { ExportsModule } from './exports/exports.module.js';
import { GraphModule } from './graph/graph.module.js';
import { ImportsModule } from './imports/imports.module.js';
import { ProductsModule } from './products/products.module.js';
import { SearchModule } from './search/search.module.js';

export interface CatalogOptions {
  databaseUrl: string;
  poolSize: number;
  readTimeoutMs: number;
}

const FEATURES = [
  ProductsModule,
  SearchModule,
  CategoriesModule,
  CollectionsModule,
  GraphModule,
  ImportsModule,
  ExportsModule,
];

@Module({})
export class CatalogModule {
  /** Migrates the database, and adds the catalog's routes and services. */
  static forRoot({ databaseUrl, poolSize, readTimeoutMs }: CatalogOptions): DynamicModule {
    const database = DatabaseModule.forRoot({ url: databaseUrl, poolSize, readTimeoutMs });
    return { module: CatalogModule, imports: [database, ...FEATURES], exports: FEATURES };
  }
}
