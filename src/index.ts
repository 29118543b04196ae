// Whatever is exported here is a promise to every later release.

export type {
  CatalogAsyncOptions,
  CatalogOptions,
  CatalogOptionsFactory,
} from './catalog-options.js';
export { CatalogModule } from './catalog.module.js';
export { IsJsonObject } from './validation/validators.js';
export { Problem } from './problem.js';

export { CategoriesService } from './categories/categories.service.js';
export { CollectionsService } from './collections/collections.service.js';
export { GraphService } from './graph/graph.service.js';
export { RelationshipsService } from './graph/relationships.service.js';
export { ProductsService } from './products/products.service.js';
export { SearchService, type SearchResult } from './search/search.service.js';

export type { Product } from './query/product.js';
export type { ElementFilter, PropertiesFilter, SearchBody, Where } from './search/search-body.js';
