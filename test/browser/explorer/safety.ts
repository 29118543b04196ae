import { page, see } from '../use-browser.js';
import { api, button, dialog, expectNoFaults, heading, KEYS, link, open } from './setup.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const SCRIPT_URL = 'javascript:alert(2)';
const DESCRIPTION = `<p onclick="alert(3)" style="position:fixed" class="notice" id="app">Still <b>bold</b></p>
  ${MARKUP}<script>alert(4)</script><a href="${SCRIPT_URL}">A link</a><a href=" jAvA&#9;script:alert(5)">Another</a>
  <iframe src="https://elsewhere.example"></iframe><svg onload=alert(6)></svg><style>body{display:none}</style>
  <form action="https://elsewhere.example"><button>Send</button></form><base href="https://elsewhere.example">
  <meta http-equiv="refresh" content="0;url=https://elsewhere.example">`;

/** The page's policy would stop most of these, so this looks for them in the document itself. */
async function expectNothingHostile() {
  const found = await page.locator('#app').evaluate((app) => {
    const elements =
      'script, iframe, style, base, meta, form[action], img[src=x], .prose [style], .prose [class], #app #app';
    const isHostile = ({ name, value }: Attr) =>
      name.startsWith('on') || (/^(href|src)$/.test(name) && /^\s*java\s*script:/i.test(value));
    return [...app.querySelectorAll('*')]
      .filter((element) => element.matches(elements) || [...element.attributes].some(isHostile))
      .map((element) => element.outerHTML);
  });
  expect(found).toEqual([]);
}

describe('safety', () => {
  expectNoFaults();

  it('shows markup and script URLs in any field as text', async () => {
    const hostile = {
      name: MARKUP,
      description: DESCRIPTION,
      category: MARKUP,
      collections: [MARKUP],
      media: ['image', 'attachment'].map((kind) => ({ kind, url: SCRIPT_URL, title: MARKUP })),
      properties: {
        [MARKUP]: SCRIPT_URL,
        color: MARKUP,
        tags: [MARKUP, SCRIPT_URL],
        translations: { [MARKUP]: { name: MARKUP, description: DESCRIPTION } },
      },
    };
    const rows = [
      { ...hostile, sku: SCRIPT_URL },
      { ...hostile, sku: MARKUP, parent: SCRIPT_URL },
      { sku: 'BAD', name: 'Bad', parent: `${MARKUP}?`, properties: {} },
    ];
    await open();
    await link('Import').waitFor();
    const dataTransfer = await page.evaluateHandle(
      ([text, name]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text], name));
        return transfer;
      },
      [JSON.stringify(rows), `${MARKUP}.json`],
    );
    await page.dispatchEvent('body', 'drop', { dataTransfer });
    await see('Nothing is stored yet.');
    await expectNothingHostile();
    await button('Import the good rows').click();
    await see('Imported.');

    await link('Activity').click();
    await button('Differences').first().click();
    await page.getByRole('rowheader', { name: MARKUP }).waitFor();
    await expectNothingHostile();

    await open(`?${new URLSearchParams({ q: 'onerror', category: MARKUP })}`);
    await page.getByRole('checkbox', { name: SCRIPT_URL }).waitFor();
    await expectNothingHostile();
    await button('Table').click();
    await link(MARKUP).click();
    await heading('1 variant').waitFor();
    expect(await page.locator('.prose b').textContent()).toBe('bold');
    await page.locator('.prose').getByText('A link').click();
    await expectNothingHostile();

    await button('Edit').click();
    await expectNothingHostile();
    await button('Edit as formatted text').first().click();
    await expectNothingHostile();
  });

  it('lets only its own scripts run', async () => {
    const { headers } = await fetch(api.origin);
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'self';(?!.*script-src)/);
    expect(headers.get('referrer-policy')).toBe('no-referrer');
  });

  it('asks for a key, and shows one that may only read no control that writes', async () => {
    await api.merge('S262-0', { name: 'Has a history' });
    await page.goto(`${api.origin}/?category=cars`);
    await page.getByLabel('API key').press('Escape');
    await button('Enter a key').click();
    for (const attempt of ['wrong', KEYS.read]) {
      await page.getByLabel('API key').fill(attempt);
      await page.keyboard.press('Enter');
      await see(attempt === KEYS.read ? '40 products' : 'That key was not accepted.');
    }

    const writing = /^(Import|Choose a file|Change all|New product|Edit|Add a|Delete|Restore|Undo)/;
    const views = {
      '?category=cars': '40 products',
      '?product=S262-0': 'Version 1',
      '?view=activity': 'Differences',
      '?view=import': 'Your key may only read. Importing needs one that may write.',
    };
    for (const [query, text] of Object.entries(views)) {
      await page.goto(`${api.origin}/${query}`);
      await see('Read only');
      await see(text);
      const controls = await page.locator('a, button, .button').allTextContents();
      expect(controls.filter((control) => writing.test(control))).toEqual([]);
    }

    await button(/^rob/).click();
    await dialog().getByLabel('API key').fill(KEYS.write);
    await page.keyboard.press('Enter');
    await see('Choose a file');
  });
});
