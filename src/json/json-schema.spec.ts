import { compileSchema } from './json-schema.js';

it.each([
  [{ multipleOf: 0.01 }, 19.99, 19.995],
  [{ required: ['constructor'] }, { constructor: 1 }, {}],
  [{ enum: [{ valueOf: 1, b: 2 }] }, { b: 2, valueOf: 1 }, { valueOf: 2 }],
  [{ uniqueItems: true }, [{ toString: 1 }, { toString: 2 }], [{ toString: 1 }, { toString: 1 }]],
  [{ pattern: '^(\\w+\\s?)+$' }, 'no\u00a0break', 'a-b'],
  [{ pattern: '^\\d\\-\\d$' }, '1-2', '12'],
  [{ $async: true, type: 'object' }, {}, 1],
])('%j takes %j and not %j', (schema, good, bad) => {
  const check = compileSchema(schema, '');
  expect([check(good).length, check(bad).length]).toEqual([0, 1]);
});
