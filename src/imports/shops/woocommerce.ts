import type { Json, JsonObject } from '../../json/json.js';
import type { Media } from '../../products/product.js';
import type { SheetRow } from '../../tables/sheet.js';
import { RowFault, type Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { checkedCode } from '../drafts/record.js';
import { slug } from '../drafts/slug.js';
import { nodesAlong } from '../drafts/tree-path.js';
import type { ReaderContext } from '../readers/reader.js';
import type { ValueType } from '../tables/column-types.js';
import type { Table } from '../tables/table.js';
import { TypedCells } from '../tables/typed-cells.js';
import { filledOnly, linkEntries, optionKey, priceAt, productEntry, ShopColumns, type Shop } from './shop.js';

const LINKS = [
  { column: 'upsells', type: 'UPSELL', acyclic: false },
  { column: 'cross-sells', type: 'CROSS_SELL', acyclic: false },
  { column: 'grouped products', type: 'CONTAINS', acyclic: true },
];
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', '#039': "'" };

export const WOOCOMMERCE: Shop = {
  format: 'woocommerce',
  recognises(headers, kind = 'products') {
    const columns = new ShopColumns(headers);
    const strong = columns.count(
      'regular price',
      'visibility in catalog',
      'is featured?',
      'in stock?',
      'tax status',
      'attribute 1 value(s)',
      ...LINKS.map(({ column }) => column),
    );
    const weak = columns.count(
      'type',
      'categories',
      'parent',
      'images',
      'published',
      'sale price',
      'short description',
    );
    return (
      kind === 'products' &&
      strong > 0 &&
      (strong + weak >= 3 || columns.count('type') > 0) &&
      columns.count('sku', 'name', 'id') > 0
    );
  },
  open: (table, context) => ({ format: 'woocommerce', usesSchemas: true, entries: readWooCommerce(table, context) }),
};

/** Commas separate values, and `\,` is a comma inside one. */
const splitList = (text = ''): string[] =>
  text
    .split(/(?<!\\),/)
    .map((item) => item.replaceAll('\\,', ',').trim())
    .filter(Boolean);

/** WordPress keeps the names of terms as HTML. */
const decodeName = (name: string): string =>
  name.replace(/&(amp|lt|gt|quot|#039);/g, (_, entity: string) => ENTITIES[entity] ?? '');

/** In descriptions the exporter writes a line break as `\n`, and a literal `\n` as `\\n`. */
const decodeLines = (text: string | undefined): string | undefined =>
  text?.replace(/\\\\n|\\n/g, (escape) => (escape === '\\n' ? '\n' : '\\n'));

/** These may also hold a word, such as `backorder` or `parent`, which stays as it is. */
const typeOfColumn = (header: string): ValueType | undefined =>
  header.endsWith('?') ? 'boolean' : /^stock$/i.test(header) ? 'number' : undefined;

async function* readWooCommerce(table: Table, { options, schemas }: ReaderContext): AsyncGenerator<Entry[]> {
  const cells = await TypedCells.profile(table, options, (text) => text.replace(/^'(?=[=+\-@\t\r])/, ''));
  const columns = new ShopColumns(table.headers);
  const [id, sku, name, parent] = [
    columns.find('id'),
    columns.claim('sku'),
    columns.claim('name'),
    columns.claim('parent'),
  ];
  const [description, summary, price] = [
    columns.claim('description'),
    columns.claim('short description'),
    columns.claim('regular price'),
  ];
  const [categories, images] = [columns.claim('categories'), columns.claim('images')];
  const lists = ['tags', 'brands'].map((key) => ({ key, index: columns.claim(key) }));
  const links = LINKS.map((link) => ({ ...link, index: columns.claim(link.column) }));
  const attributes = columns
    .numbers(/^attribute (\d+) value\(s\)$/)
    .map((n) => ({ n, label: columns.claim(`attribute ${n} name`), values: columns.claim(`attribute ${n} value(s)`) }));
  const downloads = columns
    .numbers(/^download (\d+) url$/)
    .map((n) => ({ label: columns.claim(`download ${n} name`), url: columns.claim(`download ${n} url`) }));
  const reserved = ['price', 'shortDescription', ...lists.map(({ key }) => key)];
  const keys = columns.keys(reserved);
  const types = schemas.forPaths(keys.map((key) => (key ? [key] : undefined)))(options.category);

  const propertiesOf = (row: SheetRow): JsonObject => {
    const listAt = (index: number): string[] => splitList(cells.text(row, index)).map(decodeName);
    const properties = Object.fromEntries(
      filledOnly([
        ...keys.map((key, index): [string, Json | undefined] => [
          key ?? '',
          key && cells.value(row, index, types[index] ?? typeOfColumn(table.headers[index] ?? '')),
        ]),
        ...lists.map(({ key, index }): [string, Json | undefined] => [
          key,
          listAt(index).length > 0 ? listAt(index) : undefined,
        ]),
        ['price', priceAt(cells, row, price)],
        ['shortDescription', decodeLines(cells.text(row, summary))],
      ]),
    );
    const isTaken = (key: string): boolean =>
      key === 'price' ||
      (reserved.includes(key) && columns.count(key) > 0) ||
      keys.includes(key) ||
      Object.hasOwn(properties, key);
    for (const { n, label, values } of attributes) {
      const [only, ...others] = listAt(values);
      if (only !== undefined)
        properties[optionKey(cells.text(row, label) ?? `attribute ${n}`, isTaken)] =
          others.length > 0 ? [only, ...others] : only;
    }
    return properties;
  };

  const mediaOf = (row: SheetRow): Media[] => [
    ...splitList(cells.text(row, images)).map((url): Media => ({ kind: 'image', url })),
    ...downloads.flatMap((download): Media[] => {
      const [url, title] = [cells.text(row, download.url), cells.text(row, download.label)];
      return url ? [{ kind: 'attachment', url, ...(title && { title }) }] : [];
    }),
  ];

  const toEntries = (row: SheetRow): Entry[] => {
    table.check(row);
    const [given, title, parentSku] = [
      cells.text(row, sku) ?? cells.text(row, id),
      cells.text(row, name),
      cells.text(row, parent),
    ];
    if (!given && !title) throw new RowFault(null, 'has neither a SKU, an ID nor a name');
    const own = given ? checkedCode(given, 'SKU') : slug(options.category, title) || 'product';
    const paths = splitList(cells.text(row, categories)).map((path) =>
      nodesAlong(
        path.split('>').map((step) => decodeName(step.trim())),
        'Categories',
      ),
    );
    const media = mediaOf(row);
    const product = productEntry(row.number, {
      sku: own,
      skuIsDerived: !given,
      name: title,
      description: decodeLines(cells.text(row, description)),
      category: options.category,
      parent: parentSku && checkedCode(parentSku, 'Parent'),
      collections: paths.length > 0 ? [...new Set(paths.flatMap((nodes) => nodes.at(-1)?.code ?? []))] : undefined,
      media: media.length > 0 ? media : undefined,
      properties: propertiesOf(row),
    });
    return [
      ...paths.flat().map((draft): Entry => ({ kind: 'collections', row: row.number, implied: true, draft })),
      product,
      ...links.flatMap(({ index, type, acyclic }) =>
        splitList(cells.text(row, index)).flatMap((target) => linkEntries(row.number, own, type, target, acyclic)),
      ),
    ];
  };

  for await (const rows of table.rows()) yield rows.flatMap((row) => catchRowFaults(row.number, () => toEntries(row)));
  yield cells.warnings();
}
