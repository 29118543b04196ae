import { Readable } from 'node:stream';
import type { INestApplicationContext } from '@nestjs/common';
import { Database } from '../database/database.js';
import { ImportFile } from '../formats/import-file.js';
import { ImportsService } from '../imports/imports.service.js';
import { StorefrontsService } from '../storefronts/storefronts.service.js';
import { CATEGORIES, PLAIN_PRODUCTS } from './sample-catalog.js';
import { COLLECTIONS, LINKED_PRODUCTS, RELATIONSHIPS, TYPES } from './sample-graph.js';
import { WEB_STOREFRONT } from './sample-storefront.js';
import { SPARSE_STYLES } from './sample-styles.js';

/** Loads the sample and opens its storefront, unless the catalog holds anything at all. */
export async function loadSample(catalog: INestApplicationContext): Promise<boolean> {
  const { product, category, collection, relationshipType, storefront } =
    catalog.get(Database).prisma;
  const found = await Promise.all([
    product.findFirst(),
    category.findFirst(),
    collection.findFirst(),
    relationshipType.findFirst(),
    storefront.findFirst(),
  ]);
  if (found.some(Boolean)) return false;

  // With all their fields, the rows show their kind.
  const kinds = [
    CATEGORIES.map((row) => ({ parent: null, schema: null, properties: null, ...row })),
    COLLECTIONS.map((row) => ({ parent: null, properties: null, ...row })),
    [...PLAIN_PRODUCTS, ...LINKED_PRODUCTS, ...SPARSE_STYLES],
    TYPES,
    RELATIONSHIPS,
  ];
  const files = await Promise.all(
    kinds.map((rows) =>
      ImportFile.fromStream('sample', Readable.from([Buffer.from(JSON.stringify(rows))])),
    ),
  );
  await catalog
    .get(ImportsService)
    .import(files)
    .finally(() => Promise.all(files.map((file) => file.close())));
  await catalog.get(StorefrontsService).put('web', WEB_STOREFRONT);
  return true;
}
