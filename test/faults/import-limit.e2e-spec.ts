import { gzipSync } from 'node:zlib';
import { useCatalog } from '../support/catalog.js';
import { problem } from '../support/client.js';

const api = useCatalog({ env: { NODE_OPTIONS: '--max-old-space-size=200' } });

const ROWS = '{"sku":"A"}\n{"sku":"B"}\n{"sku":"C"}';
const mebibyte = (start = '') => gzipSync(`${start.padEnd(2 ** 20 - 1)}\n`);
const gzipped = (mebibytes: number) =>
  Buffer.concat([mebibyte(ROWS), ...Array(mebibytes - 1).fill(mebibyte())]);

it('an import may expand to 2 GiB, and is stopped there', async () => {
  expect(await api.post('/imports', gzipped(50_000))).toMatchObject(problem(413, 'too_large'));
  expect(await api.import(gzipped(2048), 'encoding=utf-8')).toMatchObject({ created: 3 });
});
