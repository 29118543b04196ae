import { useCatalog } from '../support/catalog.js';
import { spawnCli, startServer, until } from '../support/processes.js';
import { faults, page, see, shoot, useBrowser } from './use-browser.js';

const api = useCatalog({ keep: true, args: ['--demo'] });
useBrowser();

it('searches as you type, narrows by a facet, keeps that in the URL, and copies it as curl', async () => {
  await page.goto(api.origin);
  await see(`${(await api.search()).total} products`);
  await shoot('start');
  await page.getByRole('searchbox').pressSequentially('oak', { delay: 30 });
  await see(`${(await api.search({ q: 'oak' })).total} products`);

  await page.getByRole('checkbox', { name: /^black/ }).focus();
  await page.keyboard.press('Space');
  const { total } = await api.ok('GET', '/products?q=oak&properties.color=black');
  await see(new RegExp(`^${total} products?$`));
  expect(await page.locator('input:focus').isChecked()).toBe(true);
  await page.reload();
  await see(new RegExp(`^${total} products?$`));

  await page.getByRole('button', { name: 'Copy as curl' }).click();
  const [, body] = / -d '(.*)'$/.exec(await page.evaluate(() => navigator.clipboard.readText()));
  expect((await api.search(JSON.parse(body))).total).toBe(total);

  await page.goto(
    `${api.origin}/?category=furniture&properties.color=black&properties.color=green&sort=-properties.price`,
  );
  await page.getByRole('checkbox', { name: /^under/ }).waitFor();
  await shoot('explorer');
  expect(faults).toEqual([]);
});

it('opens a product by keyboard, with its graph, variants and versions', async () => {
  await api.merge('BIKE', { properties: { gears: { front: 2, rear: 11 } } });
  await page.goto(`${api.origin}/?q=BIKE`);
  await page.getByRole('link', { name: /Touring Bicycle/ }).press('Enter');
  await page.locator('.drawing canvas').first().waitFor();
  await see(/^Version 1/);
  await shoot('product');
  await page.getByRole('link', { name: 'JACKET', exact: true }).click();
  await see('Rain Jacket, blue, M');
  await page.keyboard.press('Escape');
  await until(() => !page.url().includes('product='));
  expect(faults).toEqual([]);
});

it('imports a dropped file after a dry run, and shows markup as text', async () => {
  const name = '<img src=x onerror=alert(1)>';
  await page.goto(`${api.origin}/?q=onerror`);
  await see('0 products');
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], 'odd.csv'));
    return transfer;
  }, `sku,name,note,ean\nODD,${name},${name},\nBAD,b,,6.93217E+12`);
  await page.dispatchEvent('body', 'drop', { dataTransfer });
  await see(/Nothing is stored yet/);
  await shoot('import');
  expect((await api.get('/products/ODD')).status).toBe(404);

  await page.getByRole('button', { name: 'Import the good rows' }).click();
  await see('Imported.');
  await page.keyboard.press('Escape');
  await page.getByRole('link', { name }).click();
  await page.getByRole('heading', { name }).waitFor();
  expect([await page.locator('img[src=x]').count(), faults]).toEqual([0, []]);
});

it('asks for a key, and fits a narrow screen', async () => {
  const secret = 'a-secret-for-this-test';
  const server = await startServer({
    DATABASE_URL: api.databaseUrl,
    API_KEYS: `me:read:${secret}`,
  });
  try {
    await page.setViewportSize({ width: 360, height: 720 });
    await page.goto(`${server.origin}/?category=cars`);
    for (const attempt of ['wrong', secret]) {
      await page.getByLabel('API key').fill(attempt);
      await page.keyboard.press('Enter');
      await see(attempt === secret ? '40 products' : 'That key was not accepted.');
    }
    await shoot('narrow');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  } finally {
    await server.stop();
  }
});

it('Prisma Studio lists the products, and an edit made there is found by the next search', async () => {
  const studio = spawnCli(['studio', '--browser', 'none'], { DATABASE_URL: api.databaseUrl });
  try {
    const [url] = await studio.waitFor(/http:\/\/[\w.]+:\d+/);
    await page.setViewportSize({ width: 3200, height: 800 });
    await page.goto(url);
    await page.getByText('Product', { exact: true }).first().click();
    await page.getByText('A Field Guide to Moss').first().dblclick();
    await page.locator('input:focus, textarea:focus').fill('Edited in Studio');
    await page.keyboard.press('Enter');
    await shoot('studio');
    await page.getByRole('button', { name: /save/i }).first().click();
    await page
      .getByRole('button', { name: /yes|write/i })
      .first()
      .click();
    await until(async () => (await api.search({ q: 'edited studio' })).total === 1);
    expect(await api.product('BOOK-001')).toMatchObject({ name: 'Edited in Studio', version: 2 });
  } finally {
    await studio.stop();
  }
});
