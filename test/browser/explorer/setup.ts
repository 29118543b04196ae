import type { Locator } from 'playwright-core';
import { useCatalog } from '../../support/catalog.js';
import { faults, page, useBrowser } from '../use-browser.js';
import { PICTURE_HOST, shopExport } from './shop-export.js';

export const KEYS = {
  admin: 'the-secret-of-the-tests',
  write: 'the-secret-of-a-merchandiser',
  read: 'the-secret-of-a-reader',
};

/** The sample catalog, with a shop's export on top. */
export const api = useCatalog({
  keep: true,
  args: ['--demo'],
  env: {
    COLUMN_CACHE_MB: '256',
    API_KEYS: `tests:admin:${KEYS.admin},mia:write:${KEYS.write},rob:read:${KEYS.read}`,
  },
});
useBrowser();

/** The headers of each request for one of the shop's pictures. */
export let pictureRequests: Record<string, string>[];

beforeAll(async () => {
  api.headers = { authorization: `Bearer ${KEYS.admin}` };
  expect(await api.import(shopExport())).toMatchObject({ format: 'shopify', created: 1305 });
});

beforeEach(async () => {
  pictureRequests = [];
  await page.route(`${PICTURE_HOST}/**`, (route) => {
    pictureRequests.push(route.request().headers());
    const body =
      '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1"/></svg>';
    return route.fulfill({ contentType: 'image/svg+xml', body });
  });
});

/** Every test ends without a script error, an alert, or a request to any other host. */
export const expectNoFaults = () => afterEach(() => expect(faults).toEqual([]));

export async function open(query = '', key = KEYS.write) {
  await page.addInitScript((secret) => sessionStorage.setItem('shelfmark-key', secret), key);
  await page.goto(`${api.origin}/${query}`);
}

/** The dialog on top. */
export const dialog = () => page.locator('dialog[open]').last();

export const button = (name: string | RegExp, within: Pick<Locator, 'getByRole'> = page) =>
  within.getByRole('button', { name, exact: true });
export const link = (name: string | RegExp) => page.getByRole('link', { name, exact: true });
export const heading = (name: string | RegExp) => page.getByRole('heading', { name, exact: true });
export const textbox = (name: string) => dialog().getByLabel(name, { exact: true });
export const select = (name: string | RegExp) => page.getByRole('combobox', { name, exact: true });
export const checkbox = (name: RegExp) => page.getByRole('checkbox', { name });

export const chooseFile = (name: string, content: string | Buffer) =>
  page
    .locator('input[type=file]')
    .setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });
