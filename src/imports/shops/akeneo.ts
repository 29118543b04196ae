import { unescapeText } from '../../formats/cell.js';
import type { Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import type { ReaderContext } from '../readers/reader.js';
import type { StoredProduct, StoredProducts } from '../stored/stored-products.js';
import type { Table } from '../cells/table.js';
import { TypedCells } from '../cells/typed-cells.js';
import { AkeneoMapping, pathOfHeader } from './akeneo-mapping.js';
import { RowIdentities, type IdScheme } from './row-identity.js';
import { ShopColumns } from './shop-columns.js';
import { firstCells, type Shop } from './shop.js';

const SCOPED_HEADER = /^\w+-([a-z]{2,3}_[A-Z]{2}(-\w+)?|[A-Z]{3}|unit)$/;

const UUIDS: IdScheme = {
  key: 'uuid',
  label: 'uuid',
  isUniversal: true,
  isFromShop: ({ properties }) =>
    typeof properties.enabled === 'boolean' ||
    ['family_variant', 'uuid'].some((key) => Object.hasOwn(properties, key)),
};

const isCategoryFile = (headers: string[]): boolean => {
  const columns = new ShopColumns(headers);
  return (
    columns.count('code', 'parent') === 2 &&
    columns.count('sku', 'family_variant') === 0 &&
    headers.some((header) => /^label-[a-z]{2,3}_\w+$/i.test(header))
  );
};

export const AKENEO: Shop = {
  format: 'akeneo',
  recognises(headers, kind) {
    if (isCategoryFile(headers))
      return kind === undefined || kind === 'collections' || kind === 'categories';
    const columns = new ShopColumns(headers);
    const hasScopedValues = headers.some((header) => SCOPED_HEADER.test(header));
    const signs =
      columns.count('family', 'categories', 'enabled', 'groups') + Number(hasScopedValues);
    const isProductFile =
      columns.count('sku', 'uuid') > 0 &&
      (signs >= 3 || (hasScopedValues && columns.count('family') > 0));
    return (
      (kind ?? 'products') === 'products' &&
      (isProductFile || columns.count('code', 'family_variant') === 2)
    );
  },
  updates: {
    findProducts,
    ownHeader: new RegExp(
      `^(code|uuid|family|categories|groups|\\w+-product(s|_models|_uuids))$|` +
        SCOPED_HEADER.source,
    ),
    plainHeader: /^(id|title)$|[\s.]/i,
    pathOf: pathOfHeader,
  },
  open(table, context) {
    const isTree = isCategoryFile(table.headers);
    const entries = isTree ? readCategories(table, context) : readProducts(table, context);
    return { format: 'akeneo', usesSchemas: !isTree, entries };
  },
};

async function findProducts(table: Table, stored: StoredProducts): Promise<StoredProduct[]> {
  const columns = new ShopColumns(table.headers);
  const named = await stored.bySku(firstCells(table, columns.find('sku', 'code')));
  const byUuid =
    named.size > 0
      ? []
      : await stored.byProperty(UUIDS.key, firstCells(table, columns.find('uuid')));
  return [...named.values(), ...byUuid].filter((product) => UUIDS.isFromShop(product));
}

function profile(table: Table, { options }: ReaderContext): Promise<TypedCells> {
  const columns = new ShopColumns(table.headers);
  return TypedCells.profile(table, options, {
    unescape: unescapeText,
    writesLists: true,
    isMeasure: (header) =>
      /-[A-Z]{3}$/.test(header) || columns.count(`${header.toLowerCase()}-unit`) > 0,
  });
}

async function* readCategories(table: Table, context: ReaderContext): AsyncGenerator<Entry[]> {
  const mapping = new AkeneoMapping(await profile(table, context), context);
  const kind = context.options.kind === 'categories' ? 'categories' : 'collections';
  for await (const rows of table.rows()) {
    yield rows.map((row) =>
      catchRowFaults(row.number, (): Entry => {
        table.check(row);
        return { kind, row: row.number, draft: mapping.toNode(row) };
      }),
    );
  }
  if (kind === 'categories') {
    const detail =
      'gave the name; the other columns were not imported, since categories have no properties.';
    context.warn(null, 'label', detail);
  }
}

async function* readProducts(table: Table, context: ReaderContext): AsyncGenerator<Entry[]> {
  const identifier = new ShopColumns(table.headers).find('sku', 'uuid', 'code');
  table.expectProducts({ sku: identifier, name: -1 }, { isShopExport: true });
  const cells = await profile(table, context);
  const mapping = new AkeneoMapping(cells, context);
  const { at } = mapping;

  for await (const rows of table.rows()) {
    const keyed = rows.map((row) => ({
      row,
      sku: cells.peek(row, at.code),
      id: cells.peek(row, at.uuid),
    }));
    const identities = await RowIdentities.load(UUIDS, at.code >= 0, keyed, context);
    await mapping.properties.prepare(
      keyed.map((keys) => ({
        category: mapping.categoryOf(keys.row),
        stored: identities.guess(keys),
      })),
    );
    yield keyed.flatMap(({ row, ...keys }) =>
      catchRowFaults(row.number, () => {
        table.check(row);
        return mapping.toEntries(row, identities.identify(row.number, keys, undefined));
      }),
    );
  }
}
