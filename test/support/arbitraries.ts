import fc from 'fast-check';
import { SEED } from './seed.js';

/** Few keys and values, so that random filters often meet random data. */
const key = fc.constantFrom('a', 'b', '0', '-1', "it's", 'a.b');
const text = fc.constantFrom(
  '',
  'red',
  'Red',
  'dark red',
  'é',
  'É',
  '5',
  '10',
  'null',
  '2024-01-31',
);
/** Doubles that are often written with 17 digits, each between its two neighbours. */
export const LONG_DOUBLES = [
  [0.3, 0.30000000000000004, 0.3000000000000001],
  [0.9215686321258544, Number('0.92156863212585449'), 0.9215686321258546],
  [123456789012345670000, 123456789012345680000, 123456789012345700000],
].flat();
const number = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(-3, 0, 5, 5.5, 10, 1e21) },
  fc.constantFrom(...LONG_DOUBLES),
);
export const scalar = fc.oneof(
  { weight: 3, arbitrary: text },
  { weight: 3, arbitrary: number },
  fc.boolean(),
  fc.constant(null),
);

const plain = (object) => ({ ...object });
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 2 },
    { weight: 3, arbitrary: scalar },
    fc.array(tie('json'), { maxLength: 3 }),
    fc.dictionary(key, tie('json'), { maxKeys: 2 }).map(plain),
  ),
}));

export const path = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom('a', 'b')) },
  fc.array(key, { minLength: 1, maxLength: 3 }),
);

export const productContent = fc
  .record({
    name: fc.constantFrom('red', 'Red chair', 'élan', 'zebra', '10', '9'),
    description: fc.option(text),
    properties: fc.oneof(fc.constant(null), {
      weight: 15,
      arbitrary: fc
        .tuple(
          fc.dictionary(key, json, { maxKeys: 3 }),
          fc.record({ a: json, b: json }, { requiredKeys: [] }),
        )
        .map(([x, y]) => ({ ...x, ...y })),
    }),
    isJsonNull: fc.boolean(),
  })
  .map(({ isJsonNull, ...content }) => ({
    ...content,
    ...(content.properties === null && isJsonNull && { propertiesNull: 'JsonNull' }),
  }));

export const sampleProducts = (count: number) =>
  fc
    .sample(productContent, { numRuns: count, seed: SEED })
    .map((content, n) => ({ sku: `P${n}`, ...content }));

const operator = (names: string[], operand) =>
  fc.tuple(fc.constantFrom(...names), operand).map(([name, value]) => ({ [name]: value }));
const withMode = (arbitrary) =>
  fc
    .tuple(arbitrary, fc.boolean())
    .map(([test, on]) => (on ? { ...test, mode: 'insensitive' } : test));
const ordered = fc.oneof(text, number);

/** What Prisma's JSON filter can say. */
export const prismaTest = fc.oneof(
  operator(['equals', 'not', 'array_contains', 'array_starts_with', 'array_ends_with'], json),
  withMode(
    operator(['equals', 'not', 'string_contains', 'string_starts_with', 'string_ends_with'], text),
  ),
  operator(['lt', 'lte', 'gt', 'gte'], ordered),
  fc.record({ gte: ordered, lt: ordered }),
  operator(['is', 'isNot'], fc.constantFrom('DbNull', 'JsonNull', 'AnyNull')),
);

export const extendedTest = fc.oneof(
  operator(['in'], fc.array(scalar, { maxLength: 3 })),
  operator(['contains', 'contained_by'], json),
  operator(['has_key'], key),
  operator(['has_any_key', 'has_all_keys'], fc.array(key, { maxLength: 2 })),
  operator(
    ['some', 'every', 'none'],
    fc.oneof(
      prismaTest,
      fc.tuple(path, prismaTest).map(([at, test]) => ({ path: at, ...test })),
    ),
  ),
);

export const fieldCondition = fc.oneof(
  operator(
    ['name', 'description'],
    withMode(operator(['equals', 'not', 'lt', 'gte', 'contains', 'startsWith', 'endsWith'], text)),
  ),
  operator(
    ['name', 'description'],
    withMode(operator(['in', 'notIn'], fc.array(text, { maxLength: 3 }))),
  ),
  operator(
    ['description'],
    fc.constantFrom(null, { not: null }, {}, { not: { contains: 'e', startsWith: 'd' } }),
  ),
  operator(['version'], operator(['equals', 'gt', 'lte'], fc.integer({ min: 0, max: 2 }))),
);

export const onProperties = (test) =>
  fc.tuple(path, test).map(([at, operators]) => ({ properties: { path: at, ...operators } }));

export const whereOf = (leaf) =>
  fc.letrec((tie) => ({
    where: fc.oneof(
      { maxDepth: 3 },
      { weight: 3, arbitrary: leaf },
      {
        weight: 2,
        arbitrary: operator(['AND', 'OR', 'NOT'], fc.array(tie('where'), { maxLength: 3 })),
      },
      operator(['NOT'], tie('where')),
    ),
  })).where;

/** Text and JSON that have tripped other software up. */
const awkwardKey = fc.constantFrom(
  ...[
    'constructor',
    'prototype',
    'toString',
    'toJSON',
    'valueOf',
    'hasOwnProperty',
    'length',
    'then',
    '$type',
    'value',
    '_ref',
  ],
  ...[
    '',
    '0',
    'a.b',
    'a/b~',
    ' a ',
    'name',
    'Name',
    'sku',
    'price',
    'ean',
    'properties',
    'é',
    '=1',
    'set',
    'equals',
  ],
);
export const awkwardText = fc.oneof(
  fc.constantFrom(
    ...[
      '',
      ' ',
      '42',
      '0017',
      '1,234',
      '1.50',
      '1e3',
      'true',
      'TRUE',
      'null',
      '{}',
      '[1]',
      '"q"',
      '=1+1',
      '+1',
      '-x',
      '@a',
      "'",
      "'=1",
      "'a",
    ],
    ...[
      'a\nb',
      'a\r\nb',
      'a\rb',
      '\ta',
      ' a ',
      '\\N',
      '\\',
      '_x000D_',
      '\u0001',
      '\uFEFF',
      '6.93217E+12',
      '2024-01-31',
      '01/02/2024',
    ],
    ...['DateTime', 'Raw', 'Param', 'FieldRef', 'Json', 'BigInt', 'DbNull', 'JsonNull', '#N/A'],
  ),
  fc.string({ unit: 'grapheme', maxLength: 6 }).filter((value) => !value.includes('\0')),
);
const awkwardNumber = fc
  .oneof(
    fc.constantFrom(42, 1.234, 1e21, 5e-324, 2 ** 53, ...LONG_DOUBLES),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  )
  .map((value) => value + 0);
export const awkwardObject = fc.letrec((tie) => ({
  object: fc.dictionary(awkwardKey, tie('value'), { maxKeys: 4 }).map(plain),
  value: fc.oneof(
    { maxDepth: 3 },
    awkwardText,
    awkwardNumber,
    fc.constantFrom(null, true, false),
    fc.array(tie('value'), { maxLength: 3 }),
    tie('object'),
  ),
})).object;
