import { Readable } from 'node:stream';
import type { INestApplicationContext } from '@nestjs/common';
import { CategoriesService } from '../categories/categories.service.js';
import { Database } from '../database/database.js';
import { ImportFile } from '../imports/files/import-file.js';
import { ImportsService } from '../imports/imports.service.js';
import { SAMPLE_CATEGORIES, SAMPLE_PRODUCTS } from './sample-catalog.js';

/** Loads the sample, unless the catalog holds anything at all. */
export async function loadSample(catalog: INestApplicationContext): Promise<boolean> {
  const { prisma } = catalog.get(Database);
  if (
    (await prisma.product.findFirst()) ??
    (await prisma.category.findFirst()) ??
    (await prisma.collection.findFirst())
  )
    return false;
  for (const category of SAMPLE_CATEGORIES) await catalog.get(CategoriesService).put(category.code as string, category);
  const file = await ImportFile.fromStream('sample', Readable.from([Buffer.from(JSON.stringify(SAMPLE_PRODUCTS))]));
  await catalog
    .get(ImportsService)
    .import([file])
    .finally(() => file.close());
  return true;
}
