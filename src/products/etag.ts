import type { Product } from '../query/product-fields.js';

/** The time of creation tells a product from its predecessor even where ids have been restarted. */
export const etagOf = ({ id, version, createdAt }: Product): string =>
  `"${id}-${Date.parse(createdAt).toString(36)}-${version}"`;
