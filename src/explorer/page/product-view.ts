import { call, type Page, type Product } from './api.js';
import { asText, byId, dialogHead, errorNote, fill, h } from './dom.js';
import { drawGraph, edgeList, readNeighbourhood } from './graph-view.js';
import { go, linkTo, state, urlWith } from './state.js';

const dialog = byId<HTMLDialogElement>('product');
let shown: string | null = null;
let drawing: { destroy(): void } | undefined;

dialog.onclose = () => {
  if (state().has('product') && !dialog.open) go(urlWith('product', ''));
};

/** Opens, changes or closes the product view. */
export async function showProduct(sku: string | null): Promise<void> {
  if (sku === shown) return;
  shown = sku;
  drawing?.destroy();
  if (sku === null) return dialog.close();
  try {
    const path = `products/${encodeURIComponent(sku)}`;
    const product = await call<Product>(path);
    const [variants, versions, neighbourhood] = await Promise.all([
      call<Page<Product>>('search', { where: { parent: product.sku }, take: 50 }),
      call<Page<Product>>(`${path}/versions?take=20`),
      readNeighbourhood(product),
    ]);
    if (sku !== shown) return;
    const canvas =
      neighbourhood.edges.length > 0 &&
      h('div', {
        className: 'drawing',
        role: 'img',
        ariaLabel: 'Drawing of the relationships listed below',
      });
    open(
      product.name,
      h(
        'p',
        { className: 'quiet' },
        [product.sku, product.category, ...product.collections].filter(Boolean).join(' · '),
        ...(product.parent
          ? [' · variant of ', h('a', linkTo(product.parent), product.parent)]
          : []),
      ),
      product.description && h('p', {}, product.description),
      h(
        'div',
        { className: 'parts' },
        h(
          'div',
          {},
          section('Properties', propertyList(product)),
          product.media.length > 0 && section('Media', mediaList(product)),
          variants.items.length > 0 && section('Variants', variantList(variants)),
          section('Versions', ...versions.items.map(versionEntry)),
        ),
        h(
          'div',
          {},
          canvas
            ? section('Graph', canvas, edgeList(product.sku, neighbourhood))
            : section('Graph', h('p', { className: 'quiet' }, 'No relationships.')),
        ),
      ),
    );
    drawing = canvas ? drawGraph(canvas, neighbourhood) : undefined;
  } catch (error) {
    if (sku === shown) open(sku, h('p', {}, errorNote(error)));
  }
}

function open(title: string, ...content: (Node | string | null)[]): void {
  fill(dialog, dialogHead(dialog, title), ...content);
  if (!dialog.open) dialog.showModal();
  dialog.querySelector('button')?.focus();
}

const section = (title: string, ...content: Node[]): HTMLElement =>
  h('section', {}, h('h3', {}, title), ...content);

const flattened = (object: object, prefix = ''): [string, unknown][] =>
  Object.entries(object).flatMap(([key, value]: [string, unknown]) =>
    value && typeof value === 'object' && !Array.isArray(value) && Object.keys(value).length > 0
      ? flattened(value, `${prefix}${key}.`)
      : [[prefix + key, value] as [string, unknown]],
  );

function propertyList({ properties }: Product): HTMLElement {
  const rows = flattened(properties ?? {}).flatMap(([path, value]) => [
    h('dt', {}, path),
    h('dd', {}, asText(value)),
  ]);
  return rows.length > 0 ? h('dl', {}, ...rows) : h('p', { className: 'quiet' }, 'None.');
}

/**
 * Links, not pictures: the page asks nothing of other hosts. Only http and https may be followed.
 */
const mediaList = ({ media }: Product): HTMLElement =>
  h(
    'ul',
    {},
    ...media.map(({ kind, url, title }) =>
      h(
        'li',
        {},
        `${kind}: `,
        /^https?:\/\//i.test(url)
          ? h('a', { href: url, target: '_blank', rel: 'noreferrer' }, title ?? url)
          : url.startsWith('data:')
            ? (title ?? 'embedded')
            : url,
      ),
    ),
  );

const variantList = ({ items, total = 0 }: Page<Product>): HTMLElement =>
  h(
    'ul',
    {},
    ...items.map(({ sku, name }) => h('li', {}, h('a', linkTo(sku), name))),
    total > items.length && h('li', { className: 'quiet' }, `and ${total - items.length} more`),
  );

const versionEntry = (product: Product): HTMLElement =>
  h(
    'details',
    {},
    h(
      'summary',
      {},
      `Version ${product.version} `,
      h(
        'span',
        { className: 'quiet' },
        [new Date(product.updatedAt).toLocaleString(), product.changedBy]
          .filter(Boolean)
          .join(' by '),
      ),
    ),
    h('pre', {}, JSON.stringify(product, null, 2)),
  );
