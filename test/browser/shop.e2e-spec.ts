import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import type { Locator } from 'playwright-core';
import { useCatalog } from '../support/catalog.js';
import { blocksOf } from '../support/markdown.js';
import { spawnNode, until } from '../support/processes.js';
import { faults, page, see, shoot, useBrowser } from './use-browser.js';

// The merchant's own server on the same database. It gives the totals that the shop should show.
const api = useCatalog({ keep: true, args: ['--demo'] });
let shop: ReturnType<typeof spawnNode>;
let shopOrigin: string;
let apiOrigin: string;
useBrowser();

beforeAll(async () => {
  shop = spawnNode([resolve('examples/shop/start.js')], {
    DATABASE_URL: api.databaseUrl,
    API_KEYS: 'merchant:admin:a-secret-for-this-test',
    STOREFRONT_RATE_LIMIT_PER_MINUTE: '0',
    PORT: '0',
    SHOP_PORT: '0',
  });
  [, apiOrigin] = await shop.waitFor(/listening on (http:\S+)/);
  [, shopOrigin] = await shop.waitFor(/open at (http:\S+)/);
});
afterAll(() => shop.stop());

afterEach(() => expect(faults).toEqual([]));

async function openShop() {
  await page.goto(shopOrigin);
  await seeTotal(await totalOf());
}

const having = (key: string, test: object) => ({ properties: { path: [key], ...test } });

/** What the plain search finds of the products that are for sale. */
const forSale = (conditions: object[], rest = {}) =>
  api.search({
    groupVariants: true,
    where: { AND: [having('status', { equals: 'active' }), ...conditions] },
    ...rest,
  });
const totalOf = async (...conditions: object[]) => (await forSale(conditions)).total;

const seeTotal = (total: number) => see(new RegExp(`^${total} products?$`));
const names = () => page.locator('#hits h2').allTextContents();
const seeNames = (expected: string[]) =>
  until(async () => (await names()).join() === expected.join());
const option = (widget: string, label: string) =>
  page.locator(`${widget} :is(a, label)`).filter({ hasText: label }).first();

/** Does something on the page, and waits until the answer to it is drawn. */
async function answered(action: () => Promise<unknown>) {
  await Promise.all([page.waitForEvent('requestfinished', isSearch), action()]);
  await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn))));
}
const isSearch = (request) => request.url().startsWith(`${apiOrigin}/storefronts/web/1/indexes`);
const click = (target: Locator) => answered(() => target.click());
const type = (text: string) => answered(() => page.locator('#search input').fill(text));

/** Clicks an option, and expects the count beside it to become the total. */
async function choose(target: Locator) {
  const count = Number(await target.locator('[class$=count]').textContent());
  expect(count).toBeGreaterThan(0);
  await click(target);
  await seeTotal(count);
  return count;
}

it('searches from another origin without a key, with typos, marks and synonyms', async () => {
  await openShop();
  await shoot('shop');
  expect(apiOrigin).not.toBe(shopOrigin);
  expect((await fetch(`${apiOrigin}/products`)).status).toBe(401);
  const picture = page.locator('#hits img').first();
  await until(() => picture.evaluate((image: HTMLImageElement) => image.naturalWidth > 0));

  await type('helmt');
  await seeNames(['Commuter Helmet']);
  expect(await page.locator('#hits h2 mark').allTextContents()).toEqual(['Helmet']);
  expect(await page.locator('#hits .snippet mark').allTextContents()).toEqual(['helmet']);
  expect(await page.locator('#hits .snippet').textContent()).toMatch(/^A light helmet with a rear/);

  await type('tire');
  await seeTotal((await forSale([], { q: 'tyre' })).total);
  await type('anorak');
  await seeTotal(0);
});

it('gives each count of each list as the total after the click', async () => {
  await openShop();
  // The counts must also hold under another widget's choice.
  await choose(option('#stock', 'In stock'));
  for (const widget of ['#categories', '#brands', '#colors', '#materials']) {
    const labels = await page.locator(`${widget} span[class*=-label]`).allTextContents();
    expect(labels.length).toBeGreaterThan(3);
    for (const label of labels) {
      await choose(option(widget, label));
      await click(option(widget, label));
    }
  }
});

it('goes down the categories, and back up by the breadcrumb', async () => {
  await openShop();
  const vehicles = await choose(option('#categories', 'Vehicles'));
  expect(await choose(option('#categories', 'Cars'))).toBe(await totalOf({ category: 'cars' }));
  await choose(option('#colors', 'red'));
  await shoot('shop-filtered');
  await click(option('#colors', 'red'));
  expect(await page.locator('#breadcrumb').textContent()).toBe('Everything/Vehicles/Cars');
  await click(option('#breadcrumb', 'Vehicles'));
  await seeTotal(vehicles);
});

it('finds a brand beyond the first five, and adds up the brands that are ticked', async () => {
  await openShop();
  await answered(() => page.getByPlaceholder('Find a brand').fill('row'));
  expect(await page.locator('#brands mark').allTextContents()).toEqual(['Row']);
  const first = await choose(option('#brands', 'Selvedge Row'));
  expect(first).toBe(await totalOf(having('brand', { equals: 'Selvedge Row' })));

  const other = page.locator('#brands label:not(:has(:checked))').first();
  const second = Number(await other.locator('[class$=count]').textContent());
  await click(other);
  await seeTotal(first + second);
});

it('narrows by range, numeric menu and toggle, and keeps that in the URL', async () => {
  await openShop();
  const conditions = [having('price', { gte: 50 }), having('price', { lte: 400 })];
  await page.locator('.ais-RangeInput-input--min').fill('50');
  await page.locator('.ais-RangeInput-input--max').fill('400');
  await click(page.getByRole('button', { name: 'Go' }));
  await seeTotal(await totalOf(...conditions));

  conditions.push(having('rating', { gte: 4 }));
  await click(option('#rating', '4 and up'));
  await seeTotal(await totalOf(...conditions));

  const total = await choose(option('#stock', 'In stock'));
  expect(total).toBe(await totalOf(...conditions, having('inStock', { equals: true })));
  await page.waitForURL(/inStock/);
  await page.reload();
  await seeTotal(total);
});

it('sorts, turns pages, and makes one long list', async () => {
  await openShop();
  const { items } = await forSale([], { orderBy: [{ path: ['price'] }], take: 36 });
  const cheapest = items.map(({ name }) => name);
  await page.locator('#sort select').selectOption('Lowest price');
  await seeNames(cheapest.slice(0, 12));
  await page.getByRole('link', { name: 'Page 3' }).click();
  await seeNames(cheapest.slice(24, 36));

  await page.getByLabel('One long list').check();
  await seeNames(cheapest.slice(0, 12));
  await page.getByRole('button', { name: 'Show more results' }).click();
  await seeNames(cheapest.slice(0, 24));
});

it('shows markup as text, and a change at the next search', async () => {
  await openShop();
  const name = '<script>alert(1)</script> Zither';
  const brand = '<img src=x onerror=alert(2)>';
  await type('zither');
  await seeTotal(0);
  await api.ok('PUT', '/products/ODD', {
    name,
    description: 'A zither, &lt;img src=x onerror=alert(3)&gt;',
    properties: { status: 'active', price: 1, brand },
  });

  for (const words of ['alert', 'zither']) {
    await type(words);
    await seeNames([name]);
  }
  await answered(() => page.getByPlaceholder('Find a brand').fill('img'));
  expect(await choose(option('#brands', brand))).toBe(1);
  expect(await page.locator('body script, img[src=x]').count()).toBe(0);
});

it('recovers from a failed search, and fits a narrow screen', async () => {
  await openShop();
  await page.route(`${apiOrigin}/**`, (route) => route.abort(), { times: 1 });
  await page.locator('#search input').fill('oak');
  await page.getByRole('alert').waitFor();
  await type('jacket');
  await page.getByRole('alert').waitFor({ state: 'hidden' });

  await page.setViewportSize({ width: 360, height: 720 });
  await page.locator('#categories').waitFor({ state: 'hidden' });
  await shoot('shop-narrow');
  await page.getByText('Filters', { exact: true }).click();
  await choose(option('#categories', 'Apparel'));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

it('has a walk-through whose pages work', async () => {
  const blocks = blocksOf('docs/shop.md');
  const files = new Map(blocks.map(({ title, text }) => [title, text]));
  const script = blocks.map(({ text }) => text).join('');
  for (const [, source, name] of script.matchAll(/^cp (\S+) (\S+)$/gm)) {
    files.set(name, readFileSync(source, 'utf8'));
  }
  await api.ok('POST', '/imports', files.get('products_export.csv'), {
    'content-type': 'text/csv',
  });
  await api.ok('PUT', '/storefronts/shop', /--json '(.*?)'/s.exec(script)[1]);

  const host = createServer(({ url }, response) => {
    const name = url.slice(1).split('?')[0];
    response.setHeader('Content-Type', `text/${name.split('.')[1].replace('js', 'javascript')}`);
    response.end(files.get(name)?.replace('http://localhost:3000', apiOrigin));
  });
  await once(host.listen(0, '127.0.0.1'), 'listening');
  try {
    await page.goto(`http://127.0.0.1:${(host.address() as AddressInfo).port}/index.html`);
    await seeNames(['Enamel Mug', 'Wool Blanket']);
    await page.getByRole('link', { name: 'Enamel Mug From $14.00' }).click();
    await see('A mug for the campfire.');
    expect(await page.locator('option').last().textContent()).toBe('Enamel Mug - Red: $15.00');

    await page.getByRole('searchbox').fill('blankte');
    await page.getByRole('link', { name: 'Wool Blanket' }).waitFor();
    await page.keyboard.press('Enter');
    await page.waitForURL(/index\.html/);
    await seeNames(['Wool Blanket']);
  } finally {
    host.close();
  }
});
