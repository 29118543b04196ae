import { until } from '../../support/processes.js';
import { page, see, shoot } from '../use-browser.js';
import {
  api,
  button,
  checkbox,
  dialog,
  expectNoFaults,
  heading,
  link,
  open,
  pictureRequests,
  select,
} from './setup.js';

describe('finding', () => {
  expectNoFaults();

  it('shows the first page while every slower request still waits', async () => {
    const searches = [];
    await page.route(/\/(search|properties)\b/, (route) => {
      const body = route.request().postDataJSON();
      searches.push(body);
      if (searches.length === 1) return route.continue();
    });
    await open();
    await page.locator('.card').nth(23).waitFor();
    expect(searches[0]).toEqual({ where: { parent: null }, take: 24, total: false });
  });

  it('forgives a typo, narrows by a facet, keeps that in the URL, and copies it as curl', async () => {
    await open();
    await page.getByRole('searchbox').pressSequentially('baskt', { delay: 20 });
    await see('Showing results for basket.');
    await see('20 products');
    const card = page.locator('.card').first();
    expect(await card.locator('mark').textContent()).toBe('Basket');
    expect(await card.textContent()).toMatch(/from \d+\.00.*4 variants/);

    await checkbox(/^Basket/).check();
    await checkbox(/^Meridian/).press('Space');
    await see('3 products');
    expect(await page.locator('input:focus').isChecked()).toBe(true);
    await page.reload();
    await see('3 products');
    await checkbox(/^Meridian/).waitFor();
    const facets = await page.locator('#filters legend').allTextContents();
    expect(facets).toEqual(['Category', 'Needs work', 'Price', 'Vendor', 'Color', 'Size', 'Tags']);

    await page.locator('summary', { hasText: 'More' }).click();
    await button('Copy as curl').click();
    await see('Copied.');
    const [, body] = / -d '(.*)'$/.exec(await page.evaluate(() => navigator.clipboard.readText()));
    expect((await api.search(JSON.parse(body))).total).toBe(3);
    expect(pictureRequests.length).toBeGreaterThan(0);
    expect(pictureRequests.filter((headers) => headers.referer)).toEqual([]);
  });

  it('searches a facet, lists a table of chosen columns, and filters by JSON', async () => {
    await open('?category=lock&layout=table');
    await button('More of Color').click();
    await checkbox(/^Teal/).waitFor();
    await page.getByLabel('Find in Color').fill('iv');
    await checkbox(/^Teal/).waitFor({ state: 'detached' });
    await checkbox(/^Ivory/).check();
    await see('4 products');

    await page.locator('summary', { hasText: 'Columns' }).click();
    await checkbox(/^Variant grams/).check();
    await page.getByRole('cell', { name: '129', exact: true }).waitFor();

    await page.locator('summary', { hasText: 'More' }).click();
    await button('Filter by JSON…').click();
    await dialog().getByRole('textbox').fill('{"sku": "no such thing"}');
    await button('Apply').click();
    await heading('No products match').waitFor();
    await button('Remove the filters').click();
    await page.getByRole('row').nth(24).waitFor();
    await button('Show more').click();
    await page.getByRole('row').nth(48).waitFor();

    // The list keeps its length when something in it is saved.
    await page.getByRole('row').nth(48).getByRole('link').click();
    await button('Edit').click();
    await dialog().getByLabel('Name', { exact: true }).fill('Far down');
    await button('Save').click();
    await page.locator('#results').getByText('Far down').waitFor();
  });

  it('walks down the category tree, in German, and through a storefront', async () => {
    await open();
    await select('Language').selectOption('de');
    await page.getByLabel('Find in Category').fill('fahrz');
    await checkbox(/^Fahrzeuge/).click();
    await page.locator('.tree .tree').waitFor();

    await open('?q=anorak');
    await link('Packable Anorak').waitFor();
    await select('View').selectOption('web');
    await heading('No products match').waitFor();
    await select('Language').selectOption('de');
    await page.getByRole('searchbox').fill('fahrradhelm');
    await link('Fahrradhelm City').click();
    await page.getByRole('cell', { name: 'gelb' }).first().waitFor();
    expect(await dialog().textContent()).not.toMatch(/Cost price/);
  });

  it('draws the graph of a product, and follows it', async () => {
    await open('?product=BIKE');
    await page.locator('.drawing canvas').first().waitFor();
    await shoot('product');
    await link('Rain Jacket').click();
    await heading(/^\d+ variants$/).waitFor();
    await page.keyboard.press('Escape');
    await until(() => !page.url().includes('product='));
  });

  it('works under a prefix', async () => {
    const outside = [];
    await page.route(`${api.origin}/**`, async (route) => {
      const url = route.request().url();
      if (!url.includes('/catalog/')) outside.push(url);
      await route.continue({ url: url.replace('/catalog/', '/') });
    });
    await open('catalog/?product=BIKE');
    await page.locator('.drawing canvas').first().waitFor();
    expect(outside).toEqual([]);
  });
});
