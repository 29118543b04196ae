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
export { ExportsService } from './exports/exports.service.js';
export { GraphService } from './graph/graph.service.js';
export { RelationshipsService } from './graph/relationships.service.js';
export { ChangesetsService } from './changesets/changesets.service.js';
export { ImportsService } from './imports/imports.service.js';
export { BulkService } from './bulk/bulk.service.js';
export { ProductsService } from './products/products.service.js';
export { SearchService } from './search/search.service.js';
export { StorefrontsService } from './storefronts/storefronts.service.js';

export { ImportFile } from './formats/import-file.js';
export { ImportRejected, type ImportReport } from './imports/import-report.js';

export type { Category, CategoryInput } from './categories/category.dto.js';
export type { Collection, CollectionInput } from './collections/collection.dto.js';
export type { ExportBody } from './exports/export.schema.js';
export type { FindPathBody, RollUpBody, TraverseBody } from './graph/graph.schema.js';
export type { Relationship, RelationshipInput } from './graph/relationship.dto.js';
export type { ImportParametersDto as ImportParameters } from './imports/import.dto.js';
export type { BulkDelete, BulkUpdate } from './bulk/bulk.schema.js';
export type { JsonPatch, MergePatch } from './products/patches/patch.schema.js';
export type { ElementFilter, PropertiesFilter } from './query/filter/json-filter.schema.js';
export type { Where } from './query/filter/where.schema.js';
export type { Product } from './query/product-fields.js';
export type { ProductFields, ProductInput } from './query/product.dto.js';
export type { SearchBody } from './query/search.schema.js';
export type { Group, SearchResult } from './search/search-result.js';
export type { Storefront, StorefrontInput } from './storefronts/storefront.schema.js';
