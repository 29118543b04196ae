import { call, hasStatus } from '../api/client.js';
import { productPath } from '../api/products.js';
import type { Page, Product } from '../api/types.js';
import { useLoad } from '../common/requests.js';
import { useParameters } from '../common/url.js';

interface Seen {
  product?: Product;
  /** Only through a storefront: those that it shows. */
  variants?: Product[];
  isHidden?: boolean;
}

async function readSeen(
  sku: string,
  storefront: string | null,
  locale: string | null,
  signal: AbortSignal,
): Promise<Seen> {
  if (storefront === null) {
    const body = { where: { sku }, inherit: true, ...(locale && { locale }), total: false };
    return { product: (await call<Page<Product>>('search', body, signal)).items[0] };
  }
  const query = locale ? `?locale=${encodeURIComponent(locale)}` : '';
  const path = `storefronts/${encodeURIComponent(storefront)}/${productPath(sku)}${query}`;
  const product = await call<Product & { variants: Product[] }>(path, undefined, signal);
  return { product, variants: product.variants };
}

/**
 * The product with what it inherits, in the chosen language and through the chosen storefront.
 * Until that answer has come, it is the product as it is stored.
 */
export function useSeenProduct(stored: Product | undefined): Seen {
  const parameters = useParameters();
  const storefront = parameters.get('storefront');
  const locale = parameters.get('locale');
  const mayDiffer = stored && (stored.parent ?? storefront ?? locale) !== null;
  const { value, error, isCurrent } = useLoad(
    [stored?.sku, storefront, locale],
    mayDiffer && ((signal) => readSeen(stored.sku, storefront, locale, signal)),
  );
  if (isCurrent && value?.product) return value;
  return { product: stored, isHidden: hasStatus(error, 404) };
}
