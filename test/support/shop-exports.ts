// Small exports of the three shops, with what each of their columns means.
//
// A row has its `cells`, the `sku` of the product that it becomes, and perhaps the columns that it
// `needs` to be found by. A column has the `paths` that it fills, and can `make` a new value.

const number = (n: number) => ({ cell: `${n}.5`, value: n + 0.5 });
const whole = (n: number) => ({ cell: `${n}`, value: n });
const text = (n: number) => ({ cell: `text ${n}`, value: `text ${n}` });
const digits = (n: number) => ({ cell: `${n}`, value: `${n}` });
const list = (n: number) => ({ cell: `a${n}, b`, value: [`a${n}`, 'b'] });

const field = (name: string, make) => ({ paths: [[name]], make });
const property = (key: string, make) => ({ paths: [['properties', ...key.split('.')]], make });
const range = (length: number) => [...Array(length).keys()];
const ownSkus = (rows) => rows.map(({ sku }) => sku);

// Both options have the same values, so that only their order tells two variants apart.
const OPTIONS = [
  ['S', 'M'],
  ['M', 'S'],
  ['S', 'S'],
  ['38', 'L / XL'],
];
const slug = (words: string) => words.toLowerCase().replace(/\W+/g, '-');

const SHOPIFY = {
  format: 'shopify',
  delimiter: ',',
  keySets: [
    ['Handle', 'Option1 Name', 'Option1 Value', 'Option2 Name', 'Option2 Value', 'Variant SKU'],
    ['Handle', 'Option1 Name', 'Option1 Value', 'Option2 Name', 'Option2 Value'],
    ['Handle', 'Option1 Value', 'Option2 Value'],
    ['Handle', 'Variant SKU'],
    ['Variant SKU'],
  ],
  columns: {
    Title: { ...field('name', text), ofProduct: true },
    'Body (HTML)': { ...field('description', text), ofProduct: true },
    Type: {
      ...field('category', (n) => ({ cell: `Type ${n}`, value: `type-${n}` })),
      ofProduct: true,
    },
    Vendor: { ...property('vendor', digits), ofProduct: true },
    Status: { ...property('status', text), ofProduct: true },
    Tags: { ...property('tags', list), ofProduct: true },
    'Variant Price': property('price', number),
    'Variant Grams': property('variantGrams', whole),
    'Variant Barcode': property('variantBarcode', digits),
  },
  export: (styles) => [
    styles.flatMap(({ variants, hasSkus }, style) => {
      const handle = `style-${style}`;
      const product = {
        Title: `Style ${style}`,
        'Body (HTML)': 'Soft',
        Type: 'Hats',
        Vendor: 'Acme',
        Status: 'active',
        Tags: 'new',
        'Option1 Name': variants > 0 ? 'Size' : 'Title',
        // Its key is taken by a column, which an update may lack.
        'Option2 Name': variants > 0 ? 'Status' : '',
      };
      return range(Math.max(1, variants)).map((n) => {
        const [first, second] = variants > 0 ? OPTIONS[n] : ['Default Title', ''];
        const given = hasSkus ? `S${style}-${n}` : '';
        const sku = given || (variants > 1 ? slug(`${handle} ${first} ${second}`) : handle);
        const variant = {
          'Variant SKU': given,
          'Variant Price': '9',
          'Variant Grams': '90',
          'Variant Barcode': '007',
        };
        return {
          sku,
          productSku: variants > 1 ? handle : sku,
          needs: hasSkus || variants < 2 ? [] : ['Option1 Value'],
          cells: {
            Handle: handle,
            ...(n === 0 && product),
            'Option1 Value': first,
            'Option2 Value': second,
            ...variant,
          },
        };
      });
    }),
  ],
  skusOf: (rows) => [...new Set(rows.flatMap(({ sku, productSku }) => [sku, productSku]))],
  renameVariants(before, expected) {
    for (const { sku, parent, name } of Object.values(before)) {
      if (parent) expected[sku].name = name.replace(before[parent].name, expected[parent].name);
    }
  },
};

const WOOCOMMERCE = {
  format: 'woocommerce',
  delimiter: ',',
  keySets: [
    ['ID', 'Type', 'SKU', 'Parent'],
    ['ID', 'SKU'],
    ['Type', 'SKU'],
    ['SKU'],
    ['ID', 'Type'],
    ['ID'],
  ],
  columns: {
    Name: field('name', text),
    Description: field('description', text),
    'Short description': property('shortDescription', text),
    'Regular price': property('price', number),
    'Sale price': property('salePrice', number),
    'Weight (kg)': property('weightKg', number),
    Stock: property('stock', whole),
    Tags: property('tags', list),
    'Meta: lot': property('metaLot', digits),
  },
  export: (styles) => [
    styles.flatMap(({ variants, hasSkus, hasOwnValues }, style) => {
      const row = (id: number, cells) => {
        const given = hasSkus ? `W${id}` : '';
        return {
          sku: given || `${id}`,
          needs: hasSkus ? [] : ['ID'],
          cells: { ID: `${id}`, SKU: given, ...cells },
        };
      };
      const id = 10 * (style + 1);
      const prices = { 'Regular price': '9', 'Sale price': '7' };
      const parent = row(id, {
        Type: variants > 0 ? 'variable' : 'simple',
        Name: `Style ${style}`,
        Description: 'Soft',
        'Short description': 'Short',
        Stock: '5',
        Tags: 'new',
        'Weight (kg)': '1',
        'Meta: lot': 'A1',
        'Attribute 1 name': 'Color',
        'Attribute 1 value(s)': 'c0, c1, c2, c3',
        ...(variants === 0 && prices),
      });
      const variations = range(variants).map((n) =>
        row(id + n + 1, {
          Type: 'variation',
          Name: `Style ${style} - c${n}`,
          Parent: `id:${id}`,
          'Attribute 1 name': 'Color',
          'Attribute 1 value(s)': `c${n}`,
          ...prices,
          ...(hasOwnValues && n > 0 && { 'Weight (kg)': '2', Stock: '3' }),
        }),
      );
      return [parent, ...variations];
    }),
  ],
  skusOf: ownSkus,
};

const AKENEO = {
  format: 'akeneo',
  delimiter: ';',
  keySets: [
    ['code', 'family_variant', 'parent'],
    ['code'],
    ['sku', 'family', 'parent', 'enabled'],
    ['sku'],
    ['uuid'],
  ],
  columns: {
    'name-en_US': { paths: [['name'], ['properties', 'name', 'en_US']], make: text },
    'name-de_DE': property('name.de_DE', text),
    material: property('material', text),
    size: property('size', digits),
    'price-EUR': property('price.EUR', number),
    'price-USD': property('price.USD', number),
    depth: property('depth.amount', number),
  },
  // Without its unit, a measure is a plain table's column like any other.
  needsFormat: (keys: string[], values: string[]) => values.includes('depth'),
  export(styles) {
    const models = [];
    const products = [];
    const model = (code: string, cells) =>
      models.push({
        sku: code,
        needs: ['code'],
        cells: { code, family_variant: 'by_size', ...cells },
      });
    for (const [style, { variants, hasSkus, hasOwnValues }] of styles.entries()) {
      const shared = {
        'name-en_US': `Style ${style}`,
        'name-de_DE': 'Stil',
        material: 'cotton',
        'price-EUR': '9.5',
      };
      const parent = variants > 2 ? `m${style}_red` : `m${style}`;
      if (variants > 0) model(`m${style}`, { ...shared, 'price-USD': '11' });
      if (variants > 2)
        model(parent, { parent: `m${style}`, ...(hasOwnValues && { material: 'wool' }) });
      for (const n of range(Math.max(1, variants))) {
        const uuid = `00000000-0000-4000-8000-0000000000${style}${n}`;
        const sku = hasSkus ? `A${style}-${n}` : '';
        const own =
          variants === 0 ? shared : { parent, ...(hasOwnValues && { 'price-EUR': '12' }) };
        const cells = {
          uuid,
          sku,
          family: 'tees',
          enabled: '1',
          size: 'm',
          depth: '2',
          'depth-unit': 'METER',
          ...own,
        };
        products.push({ sku: sku || uuid, cells, needs: [hasSkus && n > 0 ? 'sku' : 'uuid'] });
      }
    }
    return [models, products];
  },
  skusOf: ownSkus,
};

export const SHOP_EXPORTS = [SHOPIFY, WOOCOMMERCE, AKENEO];
