import { gzipSync } from 'node:zlib';
import { LIMITS } from '../../src/limits.js';
import { useCatalog } from '../support/catalog.js';
import { problem } from '../support/client.js';
import { withLimits } from '../support/limits.js';

// Still more than the heap can hold.
const LIMIT_MIB = 256;
const api = useCatalog({
  env: withLimits({ importBytes: LIMIT_MIB * 2 ** 20 }, '--max-old-space-size=200'),
});

const ROWS = '{"sku":"A"}\n{"sku":"B"}\n{"sku":"C"}';
const mebibyte = (start = '') => gzipSync(`${start.padEnd(2 ** 20 - 1)}\n`);
const gzipped = (mebibytes: number) =>
  Buffer.concat([mebibyte(ROWS), ...Array(mebibytes - 1).fill(mebibyte())]);

it('the limit of an import is 2 GiB', () => {
  expect(LIMITS.importBytes).toBe(2 * 2 ** 30);
});

it('an import may expand to the limit, and is stopped there', async () => {
  for (const mebibytes of [LIMIT_MIB + 1, 50_000]) {
    expect(await api.post('/imports', gzipped(mebibytes))).toMatchObject(problem(413, 'too_large'));
  }
  expect(await api.import(gzipped(LIMIT_MIB), 'encoding=utf-8')).toMatchObject({ created: 3 });
});
