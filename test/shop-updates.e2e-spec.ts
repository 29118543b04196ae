import { isDeepStrictEqual } from 'node:util';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { useCatalog } from './support/catalog.js';
import { SHOP_EXPORTS } from './support/shop-exports.js';
import { scaled, SEED } from './support/seed.js';

const api = useCatalog();

const toCsv = (shop, headers: string[], rows) =>
  stringify([headers, ...rows.map(({ cells }) => headers.map((header) => cells[header] ?? ''))], {
    delimiter: shop.delimiter,
  });

const valueAt = (product, path: string[]) => path.reduce((value, key) => value?.[key], product);

function setAt(product, path: string[], value) {
  const holder = path.slice(0, -1).reduce((object, key) => (object[key] ??= {}), product);
  holder[path.at(-1)] = value;
}

const catalog = async () =>
  Object.fromEntries((await api.contents()).map((product) => [product.sku, product]));

/** What an update should leave: its own values, and a parent's in the variants that had the old one. */
function afterChanges(shop, before, changes, variantsFollow: boolean) {
  const expected = JSON.parse(JSON.stringify(before));
  const follow = (parent: string, path: string[], value) => {
    for (const { sku } of Object.values(before).filter((product) => product.parent === parent)) {
      const isGiven = changes.some(
        (change) => change.sku === sku && isDeepStrictEqual(change.path, path),
      );
      if (isGiven || !isDeepStrictEqual(valueAt(before[sku], path), valueAt(before[parent], path)))
        continue;
      if (path[0] === 'description' && before[sku].description === null) continue;
      setAt(expected[sku], path, value);
      follow(sku, path, value);
    }
  };
  for (const { sku, path, value } of changes) {
    setAt(expected[sku], path, value);
    if (variantsFollow) follow(sku, path, value);
  }
  shop.renameVariants?.(before, expected);
  return expected;
}

const shape = fc.array(
  fc.record({
    variants: fc.integer({ min: 0, max: 4 }),
    hasSkus: fc.boolean(),
    hasOwnValues: fc.boolean(),
  }),
  { minLength: 1, maxLength: 4 },
);

describe.each(SHOP_EXPORTS)('an update of $format', (shop) => {
  const valueHeaders = Object.keys(shop.columns);
  const update = fc.record({
    keys: fc.constantFrom(...shop.keySets),
    values: fc.shuffledSubarray(valueHeaders, { minLength: 1 }),
    rowPicks: fc.array(fc.boolean(), { minLength: 24, maxLength: 24 }),
    namesFormat: fc.boolean(),
  });

  it('changes exactly its values, and makes and loses no product', async () => {
    let changeCount = 0;
    const property = fc.asyncProperty(
      shape,
      fc.array(update, { minLength: 2, maxLength: 3 }),
      async (styles, weeks) => {
        await api.sql('DELETE FROM "Product"');
        const files = shop.export(styles);
        for (const rows of files) {
          const headers = [...new Set(rows.flatMap(({ cells }) => Object.keys(cells)))];
          if (rows.length > 0)
            await api.import(toCsv(shop, headers, rows), `format=${shop.format}`);
        }
        expect((await api.skus()).sort()).toEqual(shop.skusOf(files.flat()).sort());

        for (const { keys, values, rowPicks, namesFormat } of weeks) {
          const canBeFound = (row) =>
            keys.some((header) => row.cells[header]) &&
            (row.needs ?? []).every((header) => keys.includes(header));
          const changes = [];
          const rows = files
            .flat()
            .filter((row, index) => rowPicks[index] && canBeFound(row))
            .map((row) => {
              const cells = Object.fromEntries(keys.map((header) => [header, row.cells[header]]));
              for (const header of values.filter((name) => row.cells[name])) {
                const column = shop.columns[header];
                const { cell, value } = column.make(++changeCount + 100);
                cells[header] = cell;
                const sku = column.ofProduct && row.productSku ? row.productSku : row.sku;
                changes.push(...column.paths.map((path) => ({ sku, path, value })));
              }
              return { cells };
            });
          if (rows.length === 0) continue;

          const before = await catalog();
          const file = toCsv(shop, [...keys, ...values], rows);
          const query =
            namesFormat || shop.needsFormat?.(keys, values) ? `format=${shop.format}` : '';
          const report = await api.import(file, query);
          const expected = afterChanges(shop, before, changes, report.format === shop.format);
          expect({ file, created: report.created, catalog: await catalog() }).toEqual({
            file,
            created: 0,
            catalog: expected,
          });
          expect(await api.import(file, query)).toMatchObject({ created: 0, updated: 0 });
        }
      },
    );
    await fc.assert(property, {
      seed: SEED,
      numRuns: scaled(12),
      endOnFailure: true,
    });
    expect(changeCount).toBeGreaterThan(20);
  });
});
