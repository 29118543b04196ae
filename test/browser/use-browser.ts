import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';

/** The page of the test that is running. */
export let page: Page;
/** Its script errors, its dialogs and its requests to other hosts, which are all stopped. */
export let faults: string[];

/** One Chromium for this file, and a fresh page for each test. */
export function useBrowser() {
  let browser: Browser;

  beforeAll(async () => {
    const find = 'command -v chromium || command -v chromium-browser';
    const executablePath = execFileSync('sh', ['-c', find]).toString().trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser.close());

  beforeEach(async () => {
    const context = await browser.newContext({
      viewport: { width: 1280, height: 800 },
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    faults = [];
    await context.route(
      (url) => !['127.0.0.1', 'localhost'].includes(url.hostname),
      (route) => (faults.push(route.request().url()), route.abort()),
    );
    page = await context.newPage();
    page.setDefaultTimeout(20_000);
    page
      .on('pageerror', (error) => faults.push(error.message))
      .on('dialog', (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
  });
  afterEach(() => page.context().close());
}

export const see = (text: string | RegExp) =>
  page.getByText(text, { exact: true }).first().waitFor();

/** With SCREENSHOTS set to a folder, the tests leave pictures there. */
export const shoot = (name: string) =>
  process.env.SCREENSHOTS &&
  page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
