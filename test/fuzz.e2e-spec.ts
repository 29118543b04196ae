import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { useCatalog } from './support/catalog.js';
import { scaled, SEED } from './support/seed.js';
import { workbook } from './support/workbook.js';

// The client fails on any answer that the OpenAPI document does not list, such as a 500. A hang ends in 503 or in the test's timeout.
const api = useCatalog({
  keep: true,
  args: ['--demo'],
  env: { COLUMN_CACHE_MB: '64', READ_TIMEOUT_MS: '5000' },
});
const FUZZ_SEED = Number(process.env.FUZZ_SEED ?? SEED);
const runs = (count: number) => ({
  seed: FUZZ_SEED,
  numRuns: scaled(count),
  endOnFailure: true,
});
const expectAnswered = async (answer) => expect((await answer).status).toBeLessThan(500);

const WORDS =
  `AND OR NOT properties path equals not in notIn lt gte some every none is cast mode orMissing under related from to types direction maxDepth
  field value query returning ranges take after skip sku id name category collection collections parent media kind url createdAt op add move copy remove test
  schema $ref $id type items pattern constructor toString __proto__ number date DbNull insensitive both price BIKE BOOK-001 books CONTAINS where merge patch all`.split(
    /\s+/,
  );
const TEXTS = [
  '',
  ' ',
  '$',
  '$.a[0]',
  'strict $.x',
  '$.**.datetime() > "1".datetime()',
  '$ ? (@ like_regex "(")',
  '/properties/a',
  '/',
  '#',
  "'",
  '\\',
  '%',
  '\0',
  '\ud800',
  '0',
  '-1',
  '99999999999999999999',
  '9999-12-31T23:59:59-23:00',
  'é'.repeat(3000),
];
const text = fc.oneof(
  fc.constantFrom(...WORDS),
  fc.constantFrom(...TEXTS),
  fc.string({ maxLength: 8 }),
);
const { junk } = fc.letrec((tie) => ({
  junk: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.constantFrom(null, true, 0, -1, 1.5, 2 ** 31, 1e300),
    fc.array(tie('junk'), { maxLength: 3 }),
    fc.dictionary(text, tie('junk'), { maxKeys: 3 }),
  ),
}));

/** Replaces, adds or removes one value somewhere inside a good document. */
function mutated(document, [choice, ...deeper]: number[], key: string, value: unknown) {
  if (typeof document !== 'object' || document === null || choice === undefined) return value;
  const entries = Object.entries(document);
  const at = choice % (entries.length + 1);
  entries[at] = entries[at]
    ? [entries[at][0], mutated(entries[at][1], deeper, key, value)]
    : [key, value];
  return Array.isArray(document) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}
const mutations = (documents: unknown[]) =>
  fc
    .tuple(
      fc.constantFrom(...documents),
      fc.array(fc.nat(50), { minLength: 1, maxLength: 6 }),
      text,
      fc.oneof(junk, fc.constant(undefined)),
    )
    .map((args) => mutated(...args));

const SEARCHES = [
  {
    q: 'oak',
    where: {
      AND: [
        { category: { under: 'vehicles' } },
        { properties: { path: ['price'], gte: 1, cast: 'number' } },
      ],
    },
    facets: { f: { path: ['price'], ranges: [1] } },
  },
  {
    where: {
      OR: [
        { properties: { path: ['drawers'], some: { path: ['side'], in: ['left'] } } },
        { properties: { path_exists: '$.a' } },
      ],
    },
    orderBy: [{ path: ['price'] }],
  },
  {
    where: {
      related: { from: 'BIKE', types: ['CONTAINS'] },
      NOT: { createdAt: { lt: '2020-01-01' }, name: { contains: 'a' } },
    },
    select: { v: { value: '$.price', returning: 'date' } },
  },
  {
    where: {
      properties: { path: ['color'], equals: 'black', not: 'red', path_match: '$ == 1' },
      id: { in: [1] },
    },
    facets: { f: { field: 'category' } },
    take: 2,
  },
];

it('searches', () =>
  fc.assert(
    fc.asyncProperty(
      mutations(SEARCHES),
      async (body) => void (await expectAnswered(api.post('/search', JSON.stringify(body)))),
    ),
    runs(300),
  ));

it('URL queries', () => {
  const name = fc
    .tuple(
      fc.constantFrom(
        'properties.',
        'properties.price',
        'properties',
        'sort',
        'facets',
        'select',
        'q',
        ...WORDS,
      ),
      fc.oneof(
        fc.constant(''),
        text.map((word) => `[${word}]`),
      ),
    )
    .map((parts) => parts.join(''));
  const query = fc
    .array(
      fc.tuple(
        name,
        fc.oneof(
          text,
          junk.map((value) => JSON.stringify(value)),
        ),
      ),
      { maxLength: 2 },
    )
    .map((pairs) => new URLSearchParams(pairs));
  return fc.assert(
    fc.asyncProperty(
      query,
      async (parameters) => void (await expectAnswered(api.get(`/products?${parameters}`))),
    ),
    runs(200),
  );
});

it('cursors', async () => {
  const lists = [
    '/products?sort=properties.price,-createdAt',
    '/products?q=a',
    '/products?sort=name',
    '/categories?',
    '/relationships?',
    '/changes?',
    '/properties?',
  ];
  for (const list of lists) {
    const cursor = JSON.parse(
      Buffer.from((await api.ok('GET', `${list}&take=1`)).next, 'base64url').toString(),
    );
    const forged = mutations([cursor]).map((value) =>
      Buffer.from(JSON.stringify(value) ?? '').toString('base64url'),
    );
    await fc.assert(
      fc.asyncProperty(
        forged,
        async (after) => void (await expectAnswered(api.get(`${list}&take=2&after=${after}`))),
      ),
      runs(40),
    );
  }
});

it('the body and the path of every route', async () => {
  const examplesOf = ({ schema }) =>
    api.document.components.schemas[schema.$ref?.split('/').at(-1)]?.examples ?? [];
  for (const { method, path, requestBody } of api.operations()) {
    for (const [type, content] of Object.entries(
      requestBody?.content ?? { none: { schema: {} } },
    )) {
      const bodies =
        examplesOf(content).length > 0 ? mutations(examplesOf(content)) : fc.constant(undefined);
      const segment = fc.oneof(
        { weight: requestBody ? 6 : 0, arbitrary: fc.constant('PART-002') },
        text.map((word) => encodeURIComponent(word.toWellFormed()).replace(/^\.*$/, 'x')),
      );
      const attempt = async (body, code) => {
        await expectAnswered(
          api.request(
            method,
            path.replace(/\{\w+\}/g, code),
            JSON.stringify(body),
            requestBody ? { 'content-type': type } : {},
          ),
        );
      };
      await fc.assert(
        fc.asyncProperty(bodies, segment, attempt),
        runs(requestBody ? 25 : path.includes('{') ? 8 : 1),
      );
    }
  }
});

it('files', async () => {
  const texts = [
    'sku,name,price,a.b,properties\nA,"x, y","1,5",[1],{}\nB,b,2,,null',
    '[{"sku":"A","parent":"B","collections":["c"]},{"title":"t","id":5}]',
    '{"source":"BIKE","type":"T","target":"SHIRT"}\n{"source":"SHIRT","type":"T","target":"BIKE"}',
    'code,name,parent,schema\na,A,b,"{""type"":""object""}"',
    'Handle,Title,Type,Option1 Name,Option1 Value,Variant SKU,Variant Price\nh,T,t,Color,Red,S,1\nh,,,,Blue,S,2',
    'ID,Type,SKU,Name,Regular price,Categories,Parent,Upsells\n1,variable,P,p,,A > B,,V\n2,variation,V,v,1,,id:1,',
    'sku;family;categories;enabled;name-en_US;weight;weight-unit;X-products\n1;f;c;1;n;1;G;2',
    '1 - A\n2 - A > B',
  ];
  const files = [
    ...texts.map((file) => Buffer.from(file)),
    gzipSync(texts[0]),
    await workbook({
      S: [
        ['sku', 'n'],
        ['A', 1],
      ],
    }),
  ];
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 2 }),
    fc
      .constantFrom(...'",;\n\r\t\0.-{[>', '', '__proto__', '\uFEFF', 'x'.repeat(300))
      .map((part) => Buffer.from(part)),
  );
  const damaged = fc
    .tuple(
      fc.constantFrom(...files),
      fc.array(fc.tuple(fc.nat(), fc.nat(4), piece), { minLength: 1, maxLength: 3 }),
    )
    .map(([file, edits]) =>
      edits.reduce(
        (bytes, [at, cut, insert]) =>
          Buffer.concat([
            bytes.subarray(0, at % bytes.length),
            insert,
            bytes.subarray((at % bytes.length) + cut),
          ]),
        file,
      ),
    );
  const query = fc.constantFrom(
    '',
    '',
    '',
    'mode=replace',
    'kind=collections',
    'format=woocommerce',
    'format=akeneo',
    'format=shopify',
    'format=taxonomy',
    'format=json',
    'encoding=utf-16',
    'columns=a,sku',
    'delimiter=%20',
  );
  await fc.assert(
    fc.asyncProperty(
      damaged,
      query,
      async (file, options) =>
        void (await expectAnswered(api.post(`/imports?onError=skip&dryRun=true&${options}`, file))),
    ),
    runs(80),
  );
});
