// A merchandiser's day. The API only checks what was done through the page.
import { readFileSync } from 'node:fs';
import { page, see } from '../use-browser.js';
import {
  api,
  button,
  checkbox,
  chooseFile,
  dialog,
  expectNoFaults,
  heading,
  link,
  open,
  select,
  textbox,
} from './setup.js';
import { PICTURE_HOST } from './shop-export.js';

async function meridianPrices(): Promise<number[]> {
  const where = { properties: { path: ['vendor'], equals: 'Meridian' } };
  const { items } = await api.search({ where, take: 1000 });
  return items.flatMap(({ properties }) => properties.price ?? []);
}

async function startBulkEdit(operation: string, property: string) {
  await button('Change all…').click();
  await select('What to do').selectOption({ label: operation });
  await select('Property').selectOption({ label: property });
}

describe('tasks', () => {
  expectNoFaults();

  it('fixes a typo in a style, and in its variants', async () => {
    await open();
    await page.getByRole('searchbox').fill('merino');
    await link('Merino Jresey').click();
    await button('Edit').click();
    await textbox('Name').fill('Merino Jersey');
    await textbox('Description').press('Control+End');
    await page.keyboard.type(', in wool');
    await button('Save').click();
    await heading('Merino Jersey').waitFor();
    await page.locator('.timeline del', { hasText: 'Jresey' }).waitFor();
    expect((await api.product('style-26')).description).toBe(
      '<p>Made for <strong>long</strong> rides.</p><ul><li>Model 26, in wool</li></ul>',
    );
    expect(await api.product('S26-1')).toMatchObject({
      name: 'Merino Jersey - Plum / L',
      properties: { price: 48 },
    });
  });

  it('raises 200 prices by 5%, and undoes it', async () => {
    const before = await meridianPrices();
    expect(before).toHaveLength(200);
    await open();
    await page.getByRole('searchbox').fill('meridian');
    await see('50 products');
    await startBulkEdit('Raise by a percentage', 'Price');
    await textbox('Percent').fill('50');
    await button('Preview').click();
    await button('Change 200 products').waitFor();
    // What has not been previewed cannot be applied.
    await textbox('Percent').fill('5');
    await button('Change 200 products').waitFor({ state: 'detached' });
    await button('Preview').click();
    await see('Price: 200 products');
    expect(await meridianPrices()).toEqual(before);
    await button('Change 200 products').click();
    await see('Changed 200 products.');
    expect(await meridianPrices()).toEqual(before.map((price) => (price * 105) / 100));

    await link('Activity').click();
    const entry = page.getByRole('listitem').filter({ hasText: '200 products changed' });
    await button('Differences', entry).click();
    await entry.locator('ins').getByText('23.10', { exact: true }).first().waitFor();
    await button('Undo', entry).click();
    await button('Undo it').click();
    await see('Undone for 200 products.');
    expect(await meridianPrices()).toEqual(before);
  });

  it('loads a German price list by mapping its columns', async () => {
    await open();
    await link('Import').click();
    await chooseFile(
      'preise.csv',
      'Artikelnummer;Bezeichnung;Preis\nK-1;Klingel;12,50\nK-2;Korb;1.019,00\n',
    );
    await page.getByRole('cell', { name: '1.019,00' }).waitFor();
    await select('SKU').selectOption('Artikelnummer');
    await select('Name').selectOption('Bezeichnung');
    await select('Price').selectOption('Preis');
    await page.getByRole('radio', { name: /^Only update/ }).check();
    await see('2 rows cannot be imported');
    await page.getByRole('radio', { name: /^Add and update/ }).check();
    await see('2 new');
    expect((await api.get('/products/K-2')).status).toBe(404);

    const { promise: hasSeenBar, resolve } = deferred();
    await page.route(/imports/, (route) => hasSeenBar.then(() => route.continue()));
    await button('Import').click();
    await page.getByRole('progressbar', { name: /Importing/ }).waitFor();
    resolve();
    await link('See the products').click();
    await link('Korb').waitFor();
    await link('Import').click();
    await see('Choose a file');
    expect(await api.product('K-2')).toMatchObject({ name: 'Korb', properties: { price: 1019 } });
  });

  it("deletes what a supplier's file lacks, within that supplier's category", async () => {
    await api.import('sku,name,category\nV-1,Valve,valves\nV-2,Valve cap,valves\n');
    await open('?view=import');
    await chooseFile('week.csv', 'sku,name\nV-1,Valve\n');
    await page.getByText('More choices').click();
    await select(/^The file is for/).selectOption('valves');
    await checkbox(/^Delete every product/).check();
    await see('1 deleted');
    await button('Import').click();
    await link('See the products').waitFor();
    expect(await api.skus({ where: { category: 'valves' } })).toEqual(['V-1']);
  });

  it('finds a product without a picture, and completes it', async () => {
    await api.ok('PUT', '/categories/jersey', {
      name: 'Jersey',
      schema: { 'x-recommended': ['/media'] },
    });
    await open('?category=jersey');
    await checkbox(/^Incomplete/).check();
    await see('1 product');
    await checkbox(/^Incomplete/).uncheck();
    await checkbox(/^No picture/).check();
    await see('1 product');
    await link('Coastal Jersey Tour').click();
    await button('Edit').click();
    await button('Add a picture').click();
    await textbox('Address of picture 1').fill(`${PICTURE_HOST}/new.svg`);
    await button('Save').click();
    await see('Saved.');
    await page.locator('.gallery img[src$="new.svg"]').waitFor();
    await button('Close').click();
    await heading('No products match').waitFor();
  });

  it('deletes a style, and restores it with its variants', async () => {
    const skus = () => api.skus({ where: { OR: [{ sku: 'style-70' }, { parent: 'style-70' }] } });
    const before = await skus();
    await open('?product=style-70');
    await button('Delete').click();
    await page.getByText('This also deletes its 4 variants.').waitFor();
    await button('Delete', dialog()).click();
    await button('Dismiss').click();
    expect(await skus()).toEqual([]);

    await link('Activity').click();
    await page.getByLabel('Only this SKU').fill('style-70');
    await button(
      'Undo',
      page.getByRole('listitem').filter({ hasText: '5 products deleted' }),
    ).click();
    await button('Undo it').click();
    await see('Undone for 5 products.');
    expect(await skus()).toEqual(before);
  });

  it('sets, renames and clears over a search', async () => {
    const apply = async (count: number) => {
      await button('Preview').click();
      await button(`Change ${count} products`).click();
      await button('Dismiss').click();
      return (await api.product('S10-0')).properties;
    };
    await open('?category=mirror&properties.vendor=Meridian');
    await see('4 products');
    await startBulkEdit('Set a value', 'Another…');
    await textbox('Its name').fill('Season');
    await textbox('New value').fill('Fall');
    expect(await apply(20)).toMatchObject({ season: 'Fall' });

    await startBulkEdit('Rename a value', 'Season');
    await textbox('Old value').fill('Fall');
    await textbox('New value').fill('Autumn');
    expect(await apply(20)).toMatchObject({ season: 'Autumn' });

    await startBulkEdit('Rename a property', 'Season');
    await textbox('New name').fill('drop');
    expect(await apply(20)).toMatchObject({ drop: 'Autumn' });

    await startBulkEdit('Clear a value', 'Drop');
    expect(await apply(20)).not.toHaveProperty('drop');
  });

  it('exports a search as a workbook, which imports again unchanged', async () => {
    await open('?category=mirror&properties.vendor=Meridian');
    await page.locator('summary', { hasText: 'More' }).click();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      button('Export as a workbook').click(),
    ]);
    await link('Import').click();
    await chooseFile(download.suggestedFilename(), readFileSync(await download.path()));
    await see('20 unchanged');
    await page.getByRole('cell', { name: 'S10-0', exact: true }).waitFor();
  });
});

function deferred() {
  let resolve: () => void;
  const promise = new Promise<void>((settle) => (resolve = settle));
  return { promise, resolve };
}
