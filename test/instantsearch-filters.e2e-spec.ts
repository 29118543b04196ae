import { STYLES, useShop } from './instantsearch-shop.js';

const { post, search, found } = useShop();

const allBut = (...skus: string[]) => STYLES.filter((sku) => !skus.includes(sku));

describe('filters', () => {
  it.each([
    [['color:red'], ['cap', 'hat']],
    ['color:red', ['cap', 'hat']],
    [['color:red', 'brand:Nike'], ['hat']],
    [[['color:blue', 'color:black', 'tags:sun']], allBut('odd')],
    [['color:blue', 'size:42', []], ['cap']],
    [['color:-red', 'color:-blue'], allBut('cap', 'hat')],
    [['inStock:true'], ['hat']],
    [['inStock:false'], ['boot']],
    [['size:\\-1'], ['lamp']],
    [['size:-\\-1'], allBut('lamp')],
    [['size:1'], []],
    [['tags:a:b, c'], ['hat']],
    [['a.b:dot', 'g:id:x'], ['lamp']],
    [['spec.heel:3'], ['boot']],
    [['category:hats'], ['cap', 'hat']],
    [['category:-lamps'], allBut('lamp')],
    [['collection:last'], ['hat']],
    [['category.lvl0:-Clothing'], ['lamp', 'odd']],
    [['category.lvl1:\\-Home > Lamps'], ['lamp']],
    [['category.lvl0:Clothing > Hats'], []],
    [[['category.lvl0:Nowhere', 'color:black']], ['boot']],
    [['category.lvl0:-Nowhere'], STYLES],
    [[['objectID:boot', 'objectID:cap', 'objectID:odd', 'objectID:draft']], ['boot', 'cap', 'odd']],
    [['objectID:-boot', 'objectID:-hat'], allBut('boot', 'hat')],
  ])('facetFilters %j', async (facetFilters, skus) => {
    expect(await found({ facetFilters })).toEqual(skus);
  });

  it.each([
    [
      ['price>=11', 'price<=20'],
      ['cap', 'hat'],
    ],
    [['price > 9', 'price < 11'], []],
    ['price>20,price<50', ['lamp']],
    [[['price=9', 'price=35.5']], ['cap', 'lamp']],
    [['price!=20'], ['boot', 'cap', 'lamp']],
    [['size:-1 TO 40'], ['boot', 'lamp']],
  ])('numericFilters %j', async (numericFilters, skus) => {
    expect(await found({ numericFilters })).toEqual(skus);
  });

  it.each([
    [' ', STYLES],
    ["brand:\"Élan Nord\" OR brand:'Ni\\'ke'", ['cap']],
    ['color:black OR color:red AND price > 10', ['boot', 'hat']],
    ['(color:black OR color:red) AND price < 50', ['cap', 'hat']],
    ['NOT (brand:Nike OR price:30 TO 40)', ['cap', 'odd']],
    ['NOT NOT inStock:true', ['hat']],
    ['NOT price != 20', ['hat', 'odd']],
    ['price:35.50 AND size:-1', ['lamp']],
    ['"category.lvl1":"Clothing > Hats" AND NOT objectID:hat', ['cap']],
  ])('filters %j', async (filters, skus) => {
    expect(await found({ filters })).toEqual(skus);
  });

  it('makes one condition of the values of one attribute', async () => {
    const colors = Array.from({ length: 600 }, (_, index) => `color:c${index}`);
    expect(await found({ facetFilters: [[...colors, 'color:black']] })).toEqual(['boot']);
    expect(await found({ filters: `NOT (${colors.join(' OR ')})` })).toEqual(STYLES);
  });

  it('answers for a node with only hidden products as for no node', async () => {
    const answerFor = async (value: string) => {
      const facetFilters = [`category.lvl0:${value}`];
      const { params, processingTimeMS, ...rest } = await search({ facetFilters, facets: '*' });
      return rest;
    };
    expect(await answerFor('Secret')).toEqual(await answerFor('Nowhere'));
    expect(await answerFor('-Secret')).toEqual(await answerFor('-Nowhere'));
  });
});

describe('facets', () => {
  it('count styles, once each, also where several stored values have one text', async () => {
    const facets = ['size', 'price', 'category.lvl1', 'category.lvl2', 'collection.lvl0'];
    const result = await search({ facets: [...facets, 'category.lvl7'] });
    expect(result.facets).toEqual({
      size: { '42': 2, '40': 1, '-1': 1, '1.0': 1 },
      price: { '9': 1, '11': 1, '20': 1, '35.5': 1, '80': 1 },
      'category.lvl1': { 'Clothing > Hats': 2, 'Clothing > Shoes': 1, '-Home > Lamps': 1 },
      'category.lvl2': { 'Clothing > Shoes > Boots › Tall': 1 },
      'category.lvl7': {},
      'collection.lvl0': { Sale: 2 },
    });
    expect(result.facets_stats).toEqual({ size: { min: -1, max: 42 }, price: { min: 9, max: 80 } });
    expect(result.exhaustiveFacetsCount).toBe(true);
  });

  it.each([{}, { query: 'hat' }, { locale: 'de', filters: 'price < 30' }])(
    'show for each value the total after the click, under %j',
    async (parameters) => {
      const { facets } = await search({ ...parameters, facets: ['*', 'spec.heel', 'collection'] });
      expect(Object.keys(facets)).toEqual(expect.arrayContaining(['tags', 'collection.lvl1']));
      for (const [attribute, counts] of Object.entries(facets)) {
        const requests = Object.keys(counts).map((value) => ({
          ...{ indexName: 'products', hitsPerPage: 0, ...parameters },
          facetFilters: [`${attribute}:${value.replace(/^-/, '\\-')}`],
        }));
        const { results } = (await post({ requests })).body;
        const totals = results.map(({ nbHits }) => nbHits);
        expect({ attribute, totals }).toEqual({ attribute, totals: Object.values(counts) });
      }
    },
  );

  it('are narrow, and keep the most frequent values', async () => {
    const narrowed = await search({ facets: 'color', facetFilters: ['color:black'] });
    expect(narrowed.facets).toEqual({ color: { black: 1 } });
    const cut = await search({ facets: ['size', 'category.lvl0'], maxValuesPerFacet: 1 });
    expect(cut.facets).toEqual({ size: { '42': 2 }, 'category.lvl0': { Clothing: 3 } });
  });

  it('may be more than one native search takes', async () => {
    const paths = Array.from({ length: 40 }, (_, index) => `spec.p${index}`);
    const result = await search({ facets: [...paths, 'price'] });
    expect(Object.keys(result.facets)).toHaveLength(41);
    expect(result.facets_stats).toEqual({ price: { min: 9, max: 80 } });
  });

  it.each([
    ['brand', 'ela no', [['Élan Nord', '<em>Éla</em>n <em>No</em>rd', 1]]],
    [
      'brand',
      'NI',
      [
        ['Nike', '<em>Ni</em>ke', 2],
        ['<img src=x> Nightly', '&lt;img src=x&gt; <em>Ni</em>ghtly', 1],
      ],
    ],
    ['size', '42', [['42', '<em>42</em>', 2]]],
    ['category.lvl1', 'ha', [['Clothing > Hats', 'Clothing &gt; <em>Ha</em>ts', 2]]],
    ['brand', 'ninja', []],
  ])('searches the values of %s for %j', async (facet, facetQuery, expected) => {
    const { facetHits } = await search({ type: 'facet', facet, facetQuery });
    expect(facetHits.map(Object.values)).toEqual(expected);
  });
});
