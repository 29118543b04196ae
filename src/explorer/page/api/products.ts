import { differences, pointerOf } from '../common/json.js';
import { call, send } from './client.js';
import type { Content, Page, Product } from './types.js';

export interface StoredProduct {
  product: Product;
  etag: string;
}

export const productPath = (sku: string): string => `products/${encodeURIComponent(sku)}`;

export function contentOf(product: Product): Content {
  const { sku, name, description, category, parent, collections, media, properties } = product;
  return {
    sku,
    name,
    description,
    category,
    parent,
    collections,
    media,
    properties: properties ?? {},
  };
}

export async function readProduct(sku: string, signal?: AbortSignal): Promise<StoredProduct> {
  const response = await send(productPath(sku), { signal });
  const product = (await response.json()) as Product;
  // A proxy that compresses marks the tag as weak, and If-Match takes only a strong one.
  return { product, etag: (response.headers.get('ETag') ?? '').replace(/^W\//, '') };
}

export const readVariants = (sku: string, signal?: AbortSignal): Promise<Page<Product>> =>
  call('search', { where: { parent: sku }, take: 1000 }, signal);

const changesetOf = (response: Response): string | undefined =>
  response.headers.get('Changeset') ?? undefined;

export async function createProduct({ sku, ...content }: Content): Promise<Product> {
  return call('products', { ...content, ...(sku.trim() && { sku }) });
}

/** Sends only what differs, and fails with 412 if anyone has changed the product since. */
export async function saveProduct(
  { product, etag }: StoredProduct,
  content: Content,
  { toVariants = false } = {},
): Promise<string | undefined> {
  const patch = differences(contentOf(product), content).map(({ path, to }) =>
    to === undefined
      ? { op: 'remove', path: pointerOf(path) }
      : { op: 'add', path: pointerOf(path), value: to },
  );
  const response = await send(productPath(product.sku) + (toVariants ? '?variants=true' : ''), {
    method: 'PATCH',
    headers: { 'Content-Type': 'application/json-patch+json', 'If-Match': etag },
    body: patch,
  });
  return changesetOf(response);
}

export async function deleteProduct({ product, etag }: StoredProduct): Promise<string | undefined> {
  const path = `${productPath(product.sku)}?cascade=true`;
  return changesetOf(await send(path, { method: 'DELETE', headers: { 'If-Match': etag } }));
}
