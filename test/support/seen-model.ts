// How a search sees products, written as plainly as possible, for the engines to be held to.

const isEmpty = (text) => text === null || text === '';
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const scalarsOf = (value) =>
  [value].flat().filter((one) => ['string', 'number', 'boolean'].includes(typeof one));

function lineageOf(product, all) {
  const parent = all.find(({ sku }) => sku === product.parent);
  return parent ? [product, ...lineageOf(parent, all)] : [product];
}

function inherited(lineage) {
  const [own] = lineage;
  const nearest = (field, has) => lineage.find((member) => has(member[field]))?.[field];
  return {
    ...own,
    description: nearest('description', (text) => !isEmpty(text)) ?? own.description,
    category: nearest('category', Boolean) ?? null,
    media: nearest('media', (media) => media.length > 0) ?? [],
    collections: [...new Set(lineage.flatMap(({ collections }) => collections))],
    properties: Object.assign({}, ...lineage.map(({ properties }) => properties).reverse()),
  };
}

export function seen(product, all, { inherit, groupVariants, locale }) {
  const lineage = inherit || groupVariants ? lineageOf(product, all) : [product];
  const plain = inherited(lineage);
  if (!locale) return plain;

  const valueOf = (of, key) =>
    key === 'name' || key === 'description' ? of[key] || null : of.properties[key];
  const translated = {};
  const spelled = (tag) => tag.toLowerCase().replace('_', '-');
  for (const language of [spelled(locale), spelled(locale).split('-')[0]]) {
    lineage.forEach((member, place) => {
      const translations = Object.entries(member.properties?.translations ?? {});
      const [, translation = {}] = translations.find(([tag]) => spelled(tag) === language) ?? [];
      const asMemberSees = inherited(lineage.slice(place));
      for (const [key, value] of Object.entries(translation)) {
        if (key in translated || !same(valueOf(asMemberSees, key), valueOf(plain, key))) continue;
        translated[key] = value;
      }
    });
  }
  const { name = plain.name, description = plain.description, ...keys } = translated;
  const { translations, ...properties } = { ...plain.properties, ...keys };
  return { ...plain, name, description, properties };
}

/** Strings before numbers before booleans, and whatever is missing last. */
function compareValues(a, b, sign = 1) {
  const rank = (value) => ['string', 'number', 'boolean'].indexOf(typeof value);
  if (rank(a) < 0 || rank(b) < 0) return Number(rank(a) < 0) - Number(rank(b) < 0);
  return sign * (rank(a) - rank(b) || Number(a > b) - Number(a < b));
}

function counted(valuesOfUnits) {
  const counts = new Map();
  for (const values of valuesOfUnits)
    for (const value of new Set(values)) counts.set(value, (counts.get(value) ?? 0) + 1);
  const text = (value) => JSON.stringify(value);
  return [...counts]
    .sort(([a, m], [b, n]) => n - m || (text(a) < text(b) ? -1 : 1))
    .map(([value, count]) => ({ value, count }));
}

function summaryOf(values) {
  const numbers = values.filter((value) => typeof value === 'number');
  return {
    min: numbers.length > 0 ? Math.min(...numbers) : null,
    max: numbers.length > 0 ? Math.max(...numbers) : null,
    values: [...new Set(values)].sort(compareValues),
  };
}

/** The search of `bodyOf(request)`, with all its pages. `above` gives a category's parents. */
export function searchInModel(all, request, above) {
  const { groupVariants, colors, maxPrice, word, direction } = request;
  const hasVariants = (product) => all.some(({ parent }) => parent === product.sku);
  const candidates = all
    .filter((product) => !groupVariants || !hasVariants(product))
    .map((product) => ({
      product: seen(product, all, request),
      unit: groupVariants ? lineageOf(product, all).at(-1) : product,
    }));

  const wordsOf = ({ name, description, properties }) =>
    stringsIn([name, description, properties]).join(' ');
  const tests = {
    color: ({ properties }) =>
      !colors || scalarsOf(properties.color).some((c) => colors.includes(c)),
    price: ({ properties: { price } }) =>
      !maxPrice || (typeof price === 'number' && price <= maxPrice),
    word: (product) => !word || new RegExp(`\\b${word}`, 'i').test(wordsOf(product)),
  };
  const sign = direction === 'desc' ? -1 : 1;
  const groupsWithout = (left) => {
    const kept = Object.entries(tests).filter(([name]) => name !== left);
    const matching = candidates
      .filter(({ product }) => kept.every(([, test]) => test(product)))
      .sort(
        ({ product: a }, { product: b }) =>
          compareValues(a.properties.price, b.properties.price, sign) || a.id - b.id,
      );
    const units = [...new Set(matching.map(({ unit }) => unit))];
    return units.map((unit) => ({
      unit,
      offers: matching.filter((match) => match.unit === unit).map(({ product }) => product),
    }));
  };
  const valuesOf = (left, read) => groupsWithout(left).map(({ offers }) => offers.flatMap(read));

  const items = groupsWithout().map(({ unit, offers }) => {
    if (!groupVariants) return offers[0];
    const summary = (key) => summaryOf(offers.flatMap((offer) => scalarsOf(offer.properties[key])));
    const group = {
      count: offers.length,
      best: offers[0],
      summary: { price: summary('price'), color: summary('color') },
    };
    return { ...seen(unit, all, request), group };
  });
  const prices = valuesOf('price', ({ properties: { price } }) =>
    typeof price === 'number' ? [price] : [],
  );
  const inRange = (from, to) =>
    prices.filter((some) => some.some((price) => price >= (from ?? 0) && price < (to ?? 99)))
      .length;
  const { min, max } = summaryOf(prices.flat());
  const colorCounts = counted(valuesOf('color', ({ properties }) => scalarsOf(properties.color)));
  return {
    items,
    total: items.length,
    facets: {
      color: { values: colorCounts },
      sought: { values: colorCounts.filter(({ value }) => /^r/.test(value)) },
      price: {
        min,
        max,
        ranges: [
          [null, 2],
          [2, null],
        ].map(([from, to]) => ({ from, to, count: inRange(from, to) })),
      },
      collection: { values: counted(valuesOf(undefined, ({ collections }) => collections)) },
      menu: {
        values: counted(
          valuesOf(undefined, ({ category }) => (category ? [category, ...above[category]] : [])),
        ).map((node) => ({ ...node, name: node.value, parent: above[node.value][0] ?? null })),
      },
    },
  };
}

const stringsIn = (value) => {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(stringsIn) : [];
};

export function bodyOf({ inherit, groupVariants, locale, colors, maxPrice, word, direction }) {
  const conditions = [
    colors && { properties: { path: ['color'], in: colors } },
    maxPrice && { properties: { path: ['price'], lte: maxPrice } },
  ];
  return {
    inherit,
    groupVariants,
    locale,
    q: word,
    where: { AND: conditions.filter(Boolean) },
    orderBy: { path: ['price'], direction },
    summarize: groupVariants
      ? { price: { path: ['price'] }, color: { path: ['color'] } }
      : undefined,
    facets: {
      color: { path: ['color'] },
      sought: { path: ['color'], q: 'R' },
      price: { path: ['price'], ranges: [2] },
      collection: { field: 'collection' },
      menu: { field: 'category', tree: true },
    },
  };
}
