import type { JsonObject, Path } from '../../json/json.js';
import { splitAtCommas, unescapeText } from '../../tables/cell.js';
import type { SheetRow } from '../../tables/sheet.js';
import { RowFault, warning, type Entry } from '../drafts/drafts.js';
import { catchRowFaults } from '../drafts/record-reader.js';
import { checkedCode } from '../drafts/record.js';
import type { ReaderContext } from '../readers/reader.js';
import type { ValueType } from '../tables/column-types.js';
import { setPath } from '../tables/set-path.js';
import type { Table } from '../tables/table.js';
import { TypedCells } from '../tables/typed-cells.js';
import { linkEntries, productEntry, ShopColumns, type Shop } from './shop.js';

const ASSOCIATION = /^(\w+)-(products|product_models|product_uuids)(-quantity)?$/i;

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
    if (isCategoryFile(headers)) return kind === undefined || kind === 'collections' || kind === 'categories';
    const columns = new ShopColumns(headers);
    const hasScopedValues = headers.some((header) => /^\w+-([a-z]{2,3}_[A-Z]{2}(-\w+)?|[A-Z]{3}|unit)$/.test(header));
    const signs = columns.count('family', 'categories', 'enabled', 'groups') + Number(hasScopedValues);
    const isProductFile =
      columns.count('sku', 'uuid') > 0 && (signs >= 3 || (hasScopedValues && columns.count('family') > 0));
    return (kind ?? 'products') === 'products' && (isProductFile || columns.count('code', 'family_variant') === 2);
  },
  open: (table, context) => ({
    format: 'akeneo',
    usesSchemas: !isCategoryFile(table.headers),
    entries: readAkeneo(table, context),
  }),
};

/** `name-en_US-print` nests by its parts. A column that has a `-unit` beside it is that measure's `amount`. */
const pathOf = (header: string, columns: ShopColumns): Path => [
  ...header.split('-').map((part, depth) => (depth > 0 && /^unit$/i.test(part) ? 'unit' : part)),
  ...(columns.count(`${header.toLowerCase()}-unit`) > 0 ? ['amount'] : []),
];

async function* readAkeneo(table: Table, { options, schemas }: ReaderContext): AsyncGenerator<Entry[]> {
  const { headers } = table;
  const cells = await TypedCells.profile(table, options, unescapeText);
  const columns = new ShopColumns(headers);
  const isTree = isCategoryFile(headers);
  const identifier = isTree || columns.count('sku', 'uuid') === 0 ? columns.claim('code') : columns.claim('sku');
  const [uuid, parent, family, categories, groups] = [
    columns.find('uuid'),
    columns.claim('parent'),
    columns.claim('family'),
    columns.claim('categories'),
    columns.claim('groups'),
  ];
  const associations = headers.flatMap((header, index) => {
    const [, type, , isQuantity] = ASSOCIATION.exec(header) ?? [];
    if (type) columns.claim(header.toLowerCase());
    return type && !isQuantity ? [{ type, index, quantities: columns.find(`${header.toLowerCase()}-quantity`) }] : [];
  });
  const paths = columns.keys([]).map((key, index) => (key ? pathOf(headers[index] ?? '', columns) : undefined));
  const typesIn = schemas.forPaths(paths);
  const fixedTypes = paths.map((path): ValueType | undefined =>
    /^enabled$/i.test(path?.[0] ?? '')
      ? 'boolean'
      : /^(name|description|label)$/i.test(path?.[0] ?? '')
        ? 'text'
        : undefined,
  );

  /** The columns of one attribute: those for en_US first, then the others as they stand. */
  const translations = (attribute: string): number[] => {
    const all = paths.flatMap((path, index) => (path?.[0]?.toLowerCase() === attribute ? [index] : []));
    return [...all.filter((index) => paths[index]?.some((part) => /^en_US$/i.test(part))), ...all];
  };
  const [names, descriptions] = [translations(isTree ? 'label' : 'name'), translations('description')];

  const toEntries = (row: SheetRow): Entry[] => {
    table.check(row);
    const firstOf = (indexes: number[]): string | undefined =>
      indexes.map((index) => cells.text(row, index)).find(Boolean);
    const codeAt = (index: number): string | undefined => {
      const text = cells.text(row, index);
      return text && checkedCode(text, headers[index]);
    };
    const code = codeAt(identifier) ?? codeAt(uuid);
    if (!code) throw new RowFault(headers[identifier] ?? null, 'is required');
    const category = codeAt(family) ?? options.category;
    const types = typesIn(category);
    const properties: JsonObject = {};
    paths.forEach((path, index) => {
      const value = path && cells.value(row, index, types[index] ?? fixedTypes[index]);
      if (path && value !== undefined) setPath(properties, path, value, headers[index] ?? '');
    });
    const node = { name: firstOf(names), parent: codeAt(parent), properties };
    if (isTree)
      return [
        {
          kind: options.kind === 'categories' ? 'categories' : 'collections',
          row: row.number,
          draft: { code, ...node },
        },
      ];

    if (cells.text(row, groups)) properties.groups = splitAtCommas(cells.text(row, groups));
    const collections = [
      ...new Set(splitAtCommas(cells.text(row, categories)).map((named) => checkedCode(named, 'categories'))),
    ];
    const links = associations.flatMap(({ type, index, quantities }) => {
      const amounts = cells.text(row, quantities)?.split(/[|,]/).map(Number) ?? [];
      if (!amounts.every(Number.isFinite)) throw cells.fault(quantities, 'must be numbers, separated by |');
      return splitAtCommas(cells.text(row, index)).flatMap((target, at) =>
        linkEntries(row.number, code, checkedCode(type), target, false, amounts[at]),
      );
    });
    const product = {
      sku: code,
      ...node,
      description: firstOf(descriptions),
      category,
      collections: collections.length > 0 ? collections : undefined,
    };
    return [productEntry(row.number, product), ...links];
  };

  for await (const rows of table.rows()) yield rows.flatMap((row) => catchRowFaults(row.number, () => toEntries(row)));
  yield cells.warnings();
  if (isTree && options.kind === 'categories')
    yield [
      warning(
        null,
        'label',
        'gave the name; the other columns were not imported, since categories have no properties.',
      ),
    ];
}
