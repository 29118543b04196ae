// Other programs on the same database. The last test empties it.
import { spawnCli, startServer, until } from '../../support/processes.js';
import { page, see, shoot } from '../use-browser.js';
import { api, heading, link } from './setup.js';

describe('beside the server', () => {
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

  it('a server without keys or a cache still searches, and says what to do when it is empty', async () => {
    const server = await startServer({ DATABASE_URL: api.databaseUrl, COLUMN_CACHE_MB: '0' });
    try {
      await page.goto(`${server.origin}/?q=basket`);
      await see('20 products');
      await api.empty();
      await page.goto(server.origin);
      await heading('The catalog is empty').waitFor();
      await link('Import a file').click();
      await see('Choose a file');
    } finally {
      await server.stop();
    }
  });
});
