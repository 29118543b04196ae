import axe from 'axe-core';
import { page, see, shoot } from '../use-browser.js';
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
  textbox,
} from './setup.js';

const WIDE = { width: 1280, height: 800 };
const NARROW = { width: 390, height: 800 };

/** Checks what is on the screen: wide and light, then narrow and dark. */
async function check(view: string) {
  if (await page.evaluate(() => !('axe' in window))) await page.evaluate(axe.source);
  for (const [colorScheme, size] of [
    ['light', WIDE],
    ['dark', NARROW],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(size);
    const found = await page.evaluate(async () => {
      const { violations } = await (window as unknown as { axe: typeof axe }).axe.run({
        resultTypes: ['violations'],
      });
      const boxes = [document.documentElement, ...document.querySelectorAll('dialog')];
      return {
        violations: violations.map(
          ({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`,
        ),
        scrollsSideways: boxes.some((box) => box.scrollWidth > box.clientWidth),
      };
    });
    await shoot(`${view}-${colorScheme}`);
    expect({ view, colorScheme, ...found }).toEqual({
      view,
      colorScheme,
      violations: [],
      scrollsSideways: false,
    });
  }
  await page.setViewportSize(WIDE);
}

const focusedText = () => page.evaluate(() => document.activeElement.textContent);

describe('accessibility', () => {
  expectNoFaults();

  it('holds in the lists and in a bulk edit', async () => {
    await open('?q=gravl&category=lock');
    await checkbox(/^Lock/).waitFor();
    await check('cards');
    await button('Table').click();
    await page.locator('summary', { hasText: 'Columns' }).click();
    await page.locator('#results[aria-busy=false]').waitFor();
    await check('table');
    await button('Change all…').click();
    await textbox('Percent').fill('5');
    await button('Preview').click();
    await heading('Preview').waitFor();
    await check('bulk');
    await button('Cancel').click();
    await page.getByRole('searchbox').fill('zzzzzz');
    await heading('No products match').waitFor();
    await check('nothing');
  });

  it('holds in a product, its form and a conflict', async () => {
    await api.merge('JACKET', {
      description: '<h1>Dry</h1><p>In <a href="https://example.com">any</a> weather.</p>',
    });
    await open('?q=rain+jacket&product=JACKET');
    await page.locator('.drawing canvas').first().waitFor();
    await see('Version 1');
    await check('product');
    await button('Delete').click();
    await check('delete');
    await button('Cancel').click();
    await button('Edit').click();
    await dialog().locator('summary', { hasText: 'German' }).click();
    await textbox('Name').fill('Mine');
    await check('form');
    await api.merge('JACKET', { name: 'Theirs' });
    await button('Save').click();
    await see('Both changed');
    await check('conflict');
  });

  it('holds in an import, the activity and the question for a key', async () => {
    await open('?view=import');
    await see('Choose a file');
    await check('drop');
    await chooseFile('prices.csv', 'sku,name,price,ean\nS5-0,,99,\nNEW,New,1,\nBAD,b,,6.93217E+12');
    await button('Import the good rows').waitFor();
    await check('import');
    await button('Import the good rows').click();
    await see('Imported.');
    await link('Activity').click();
    await page.getByLabel('Only this SKU').fill('NEW');
    await page.waitForURL(/sku=NEW/);
    await page.locator('ol[aria-busy=false] > li:only-child').waitFor();
    await button('Differences').click();
    await page.locator('ins').waitFor();
    await check('activity');
    await button('Undo').first().click();
    await see('2 products would be put back.');
    await check('undo');
    await button('Cancel').click();
    await button('mia').click();
    await check('key');
  });

  it('reaches the first product in a few keys, and keeps and returns the focus', async () => {
    await open('?category=lock');
    await see('21 products');
    const first = await page.locator('.card a').first().textContent();
    let presses = 0;
    while ((await focusedText()) !== first && presses++ < 20) await page.keyboard.press('Tab');
    expect(presses).toBeLessThanOrEqual(15);

    await page.reload();
    await see('21 products');
    for (const key of ['Tab', 'Enter', 'Enter']) await page.keyboard.press(key);
    await heading(first).waitFor();
    await see('Current');
    for (let press = 0; press < 15; press++) {
      await page.keyboard.press('Tab');
      expect(await page.locator(':focus:not(dialog, dialog *)').count()).toBe(0);
    }
    await button('Edit').press('Enter');
    await textbox('Name').and(page.locator(':focus')).waitFor();
    await page.keyboard.press('Escape');
    await button('Edit').and(page.locator(':focus')).waitFor();
    await page.keyboard.press('Escape');
    await link(first).and(page.locator(':focus')).waitFor();
  });
});
