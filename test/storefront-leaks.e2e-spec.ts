import fc from 'fast-check';
import { useCatalog } from './support/catalog.js';
import { skusOf } from './support/client.js';
import { scaled, SEED } from './support/seed.js';
import { seen } from './support/seen-model.js';
import * as random from './support/storefront-arbitraries.js';

// The cache is on, and hidden values such as arrays to sort by decide which engine answers.
const env = { COLUMN_CACHE_MB: '64', STOREFRONT_RATE_LIMIT_PER_MINUTE: '0' };
const api = useCatalog({ keep: true, env });

const WEB = {
  public: true,
  locales: ['en', 'de'],
  where: {
    AND: [
      { NOT: { properties: { path: ['status'], in: ['draft'] } } },
      { properties: { path: ['price'], gt: 0 } },
    ],
  },
  properties: ['color', 'price'],
  synonyms: [['cap', 'helmet']],
};

const stored = async () =>
  (await api.sql('SELECT to_jsonb(product) AS product FROM "Product" product ORDER BY id')).map(
    ({ product }) => product,
  );

/** The rules of a storefront, written as plainly as possible. */
function shownIn(all) {
  const lineageOf = (product) =>
    product ? [product, ...lineageOf(all.find(({ sku }) => sku === product.parent))] : [];
  const offers = all.filter(
    (product) =>
      !all.some(({ parent }) => parent === product.sku) &&
      seen(product, all, { inherit: true }).properties.price > 0 &&
      lineageOf(product).every(({ properties }) => properties?.status !== 'draft'),
  );
  return { offers, products: [...new Set(offers.flatMap(lineageOf))] };
}

async function put(sku, parent, content) {
  const exists = (await api.sql('SELECT FROM "Product" WHERE sku = $1', [parent])).length > 0;
  await api.ok('PUT', `/products/${sku}`, { ...content, parent: exists ? parent : null });
}

/** Any change at all. A parent comes earlier in the list, so no loop can form. */
async function changeAnything({ at, otherAt, content, way }) {
  const sku = random.SKUS[at];
  if (way === 'delete') await api.request('DELETE', `/products/${sku}?cascade`);
  else if (way === 'link')
    await api.request('PUT', `/products/${sku}/relationships/T/${random.SKUS[otherAt]}`, {});
  else await put(sku, way === 'variant' && at > 0 ? random.SKUS[otherAt % at] : null, content);
}

/** A change that must not show. Gives whether it found something to change. */
async function changeHidden({ at, otherAt, content, way, secret }, serial) {
  const all = await stored();
  const { offers, products } = shownIn(all);
  const pick = (list, index) => list[index % list.length];
  const hidden = pick(
    all.filter((product) => !products.includes(product)),
    at,
  );
  const draft = { ...content, properties: { ...content.properties, ...secret, status: 'draft' } };

  if (way === 'keys' && products.length > 0) {
    const properties = { ...secret, translations: { de: secret, fr: { name: 'Sombrero' } } };
    expect((await api.merge(pick(products, at).sku, { properties })).status).toBe(200);
  } else if (way === 'add') {
    // A shown offer would stop being one, so it gets no variant.
    const parents = all.filter((product) => !offers.includes(product));
    await put(`HIDDEN-${serial}`, pick([null, ...parents], otherAt)?.sku ?? null, draft);
  } else if (!hidden) {
    return false;
  } else if (way === 'rewrite') {
    await put(hidden.sku, hidden.parent, draft);
  } else if (way === 'link') {
    await api.request('PUT', `/products/${pick(all, otherAt).sku}/relationships/T/${hidden.sku}`);
    await api.request('PUT', `/products/${hidden.sku}/relationships/T/${pick(all, at).sku}`);
  } else {
    // Without its last variant, a hidden parent might become a shown offer.
    const rest = all.filter((product) => product !== hidden);
    const hasVariants = all.some(({ parent }) => parent === hidden.sku);
    if (hasVariants || shownIn(rest).offers.length !== offers.length) return false;
    await api.ok('DELETE', `/products/${hidden.sku}?cascade`);
  }
  return true;
}

const TIMES = ['version', 'updatedAt', 'processingTimeMS'];
const withoutTimes = (body) =>
  JSON.parse(JSON.stringify(body, (key, value) => (TIMES.includes(key) ? undefined : value)));

/** With the page after it, if there is one. */
async function answersTo({ method, path, body }, code = 'web') {
  const answer = await api.request(method, `/storefronts/${code}/${path}`, body);
  const own = { status: answer.status, etag: answer.headers.get('etag'), body: answer.body };
  const after = !body?.after && answer.body.next;
  const more = after ? await answersTo({ method, path, body: { ...body, after } }, code) : [];
  return [withoutTimes(own), ...more];
}

it('hidden products and keys change no answer', async () => {
  await api.ok('PUT', '/relationship-types/T', { acyclic: false });
  await api.ok('PUT', '/categories/all', { name: 'All' });
  for (const code of ['hats', 'caps'])
    await api.ok('PUT', `/categories/${code}`, { parent: 'all' });
  await api.ok('PUT', '/storefronts/web', WEB);
  const met = { steps: 0, hiddenChanges: 0, errors: 0, cursors: 0, corrections: 0, hits: 0 };

  const step = async (writes, hiddenWrites, requests) => {
    for (const write of writes) await changeAnything(write);
    const { offers } = shownIn(await stored());
    const listed = await api.ok('GET', '/storefronts/web/products?groupVariants=false&take=100');
    expect(skusOf(listed)).toEqual(skusOf({ items: offers }));

    const askAll = (code?) => Promise.all(requests.map((request) => answersTo(request, code)));
    const before = await askAll();
    for (const write of hiddenWrites)
      met.hiddenChanges += Number(await changeHidden(write, met.hiddenChanges));
    expect(await askAll()).toEqual(before);

    // The same rules in other words get an index and a column that have never seen the past.
    const where = { ...WEB.where, sku: { not: `fresh ${met.steps++}` } };
    await api.ok('PUT', '/storefronts/fresh', { ...WEB, where });
    expect(await askAll('fresh')).toEqual(before);

    for (const [{ status, body }] of before) {
      met.errors += Number(status !== 200);
      met.cursors += Number(Boolean(body.next));
      met.corrections += Object.keys(body.match?.corrections ?? {}).length;
      met.hits += body.results?.[0].nbHits ?? 0;
    }
  };

  for (const write of fc.sample(random.write, { seed: SEED, numRuns: 30 }))
    await changeAnything(write);
  const some = (arbitrary, count) => fc.array(arbitrary, { minLength: count, maxLength: count });
  const property = fc.asyncProperty(
    some(random.write, 3),
    some(random.hiddenWrite, 4),
    some(random.request, 6),
    step,
  );
  // The catalog carries over from run to run, so a failure cannot be shrunk.
  await fc.assert(property, { seed: SEED, numRuns: scaled(25), endOnFailure: true });
  for (const [what, count] of Object.entries(met)) expect([what, count > 0]).toEqual([what, true]);
});
