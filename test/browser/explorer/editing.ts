import { page, see } from '../use-browser.js';
import { api, button, dialog, expectNoFaults, heading, open, select, textbox } from './setup.js';

describe('editing', () => {
  expectNoFaults();

  it('shows both versions of a conflict, and keeps the changes of both', async () => {
    await open('?product=S260-0');
    await button('Edit').click();
    await textbox('Name').fill('My name');
    await textbox('Price').fill('10.05');
    await api.merge('S260-0', { name: 'Their name', properties: { vendor: 'Their vendor' } });
    await button('Save').click();

    await heading('Someone else has changed this product').waitFor();
    expect(await page.getByRole('radio', { name: 'Their name' }).isChecked()).toBe(false);
    expect(await button('Save these values').isDisabled()).toBe(true);
    await page.getByRole('radio', { name: 'My name' }).check();
    await button('Save these values').click();
    await see('Saved.');
    expect(await api.product('S260-0')).toMatchObject({
      name: 'My name',
      properties: { price: 10.05, vendor: 'Their vendor' },
    });

    await button('Restore version 2').click();
    await button('Restore').click();
    await heading('Their name').waitFor();
  });

  it('carries a change to the variants only when asked to', async () => {
    await open('?product=style-100');
    for (const [vendor, carries] of [
      ['Carried', true],
      ['Kept', false],
    ] as const) {
      await button('Edit').click();
      await page
        .getByRole('checkbox', { name: /^Carry the changes to its 4 variants/ })
        .setChecked(carries);
      await textbox('Vendor').fill(vendor);
      await button('Save').click();
      await page.locator('.timeline ins', { hasText: vendor }).waitFor();
      expect((await api.product('S100-2')).properties.vendor).toBe('Carried');
    }
  });

  it('creates a product from its category’s schema, with a translation', async () => {
    const schema = {
      required: ['volume'],
      properties: { volume: { type: 'number', title: 'Litres' }, lid: { enum: ['screw', 'flip'] } },
    };
    await api.ok('PUT', '/categories/flasks', { name: 'Flasks', schema });
    await open();
    await button('New product').click();
    await textbox('Name').fill('Flask');
    await textbox('SKU').fill('FLASK/1');
    await select('Category').selectOption('flasks');
    await button('Create').click();
    await page
      .getByRole('alert')
      .getByText(/is required/)
      .waitFor();

    await page.getByRole('spinbutton', { name: /^Litres/ }).fill('0.75');
    await select('Lid').selectOption({ label: 'flip' });
    await dialog().locator('summary', { hasText: 'German' }).click();
    await textbox('Name in German').fill('Flasche');
    await button('Create').click();
    await heading('Flask').waitFor();
    expect((await api.product('FLASK/1')).properties).toEqual({
      volume: 0.75,
      lid: 'flip',
      translations: { de: { name: 'Flasche' } },
    });
  });

  it('edits JSON, and asks before it discards anything', async () => {
    await open('?product=S261-0');
    await button('Edit').click();
    await button('Edit as JSON').click();
    const json = dialog().getByRole('textbox');
    const content = JSON.parse(await json.inputValue());
    const properties = { 'a/b': [{ constructor: null }] };
    await json.fill(JSON.stringify({ ...content, properties }));
    await page.keyboard.press('Escape');
    await button('Keep editing').click();
    await button('Save').click();
    await see('Saved.');
    expect((await api.product('S261-0')).properties).toEqual(properties);
  });

  it('undoes around a product that has changed since', async () => {
    const where = { parent: 'style-101' };
    await api.ok('POST', '/bulk/update', { where, merge: { properties: { price: 1 } } });
    await api.merge('S101-0', { properties: { price: 2 } });
    await open('?view=activity&sku=S101-1');
    await button('Undo').first().click();
    await page.getByText(/Later changes are in the way for S101-0/).waitFor();
    await button('Preview without them').click();
    await button('Undo it').click();
    await see('Undone for 3 products.');
    const { items } = await api.search({ where });
    expect(items.map(({ properties }) => properties.price)).toEqual([2, 43, 41, 43]);
  });
});
