import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useCatalog, type Catalog } from './support/catalog.js';
import { blocksOf } from './support/markdown.js';
import { scratchFolder } from './support/processes.js';

// Each page runs on a fresh demo catalog. In `sh` blocks, every `curl` and `npx shelfmark` command that ends by itself
// is run; a `json` block right after holds part of the last answer; a block with `title=NAME` is saved as that file.

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** The words of each command, as a shell splits them, without comments and redirections. */
function commandsIn(script: string) {
  const commands: string[][] = [[]];
  for (const [token] of script.replaceAll('\\\n', ' ').matchAll(/[#>].*|\n|(?:'[^']*'|[^\s'])+/g)) {
    if (token === '\n') commands.push([]);
    else if (!/^[#>]/.test(token)) commands.at(-1).push(token.replaceAll("'", ''));
  }
  return commands.filter(
    ([program, name, verb]) =>
      program === 'curl' ||
      (program === 'npx' && name === 'shelfmark' && !['serve', 'studio'].includes(verb)),
  );
}

async function curl(api: Catalog, args: string[], cwd: string) {
  const request = { method: '', url: '', body: undefined, headers: {} };
  for (let arg = args.shift(); arg; arg = args.shift()) {
    if (arg === '-X') request.method = args.shift();
    else if (arg === '--json' || arg === '-d') request.body = args.shift();
    else if (arg === '--data-binary') request.body = readFileSync(join(cwd, args.shift().slice(1)));
    else if (arg === '-H')
      Object.assign(request.headers, Object.fromEntries([args.shift().toLowerCase().split(': ')]));
    else if (arg.startsWith('localhost:3000/')) request.url = arg.slice('localhost:3000'.length);
    else if (arg !== '-g') throw new Error(`This test does not know curl's ${arg}.`);
  }
  return api.request(
    request.method || (request.body ? 'POST' : 'GET'),
    request.url,
    request.body,
    request.headers,
  );
}

describe.each(
  pages.filter((page) =>
    blocksOf(page).some(({ language, text }) => language === 'sh' && commandsIn(text).length > 0),
  ),
)('%s', (page) => {
  const api = useCatalog({ keep: true, args: ['--demo'], env: { COLUMN_CACHE_MB: '64' } });

  it('has examples that work', async () => {
    const cwd = scratchFolder();
    const blocks = blocksOf(page);
    for (const [index, { language, title, text }] of blocks.entries()) {
      if (title) writeFileSync(join(cwd, title), text);
      const commands = language === 'sh' ? commandsIn(text) : [];
      for (const command of commands) {
        const next = blocks[index + 1];
        const expected =
          command === commands.at(-1) && next?.language === 'json' && !next.title
            ? JSON.parse(next.text)
            : undefined;
        if (command[0] === 'curl') {
          const { status, body } = await curl(api, command.slice(1), cwd);
          expect({ command, failed: status >= 300, body }).toMatchObject({
            command,
            failed: Boolean(expected?.status),
            ...(expected && { body: expected }),
          });
        } else {
          const { code, stdout, stderr } = await api.cli(command.slice(2), { cwd });
          expect({ command, code, stderr }).toMatchObject({ command, code: 0 });
          if (expected) expect(JSON.parse(stdout)).toMatchObject(expected);
        }
      }
    }
  });
});
