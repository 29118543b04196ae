import { CategoriesService } from '../categories/categories.service.js';
import { categoryTypes } from '../categories/category-types.js';
import { escapeControls } from '../json/text.js';
import { MAX_INT32 } from '../limits.js';
import { withCatalog } from './with-catalog.js';

export const printTypes = (): Promise<void> =>
  withCatalog(async (catalog) => {
    const { items } = await catalog.get(CategoriesService).list({ take: MAX_INT32 - 1 });
    console.log(escapeControls(await categoryTypes(items)));
  });
