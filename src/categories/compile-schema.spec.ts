import { compileSchema } from './compile-schema.js';

it.each([
  [{ multipleOf: 0.01 }, 19.99, 19.995],
  [{ required: ['constructor'] }, { constructor: 1 }, {}],
  [{ enum: [{ valueOf: 1, b: 2 }] }, { b: 2, valueOf: 1 }, { valueOf: 2 }],
  [{ uniqueItems: true }, [{ toString: 1 }, { toString: 2 }], [{ toString: 1 }, { toString: 1 }]],
  [{ pattern: '^(\\w+\\s?)+$' }, 'no\u00a0break', 'a-b'],
  [{ pattern: '^\\d\\-\\d$' }, '1-2', '12'],
  [{ $async: true, type: 'object' }, {}, 1],
  [{ items: { $async: true, type: 'string' } }, ['a'], [1]],
  [{ type: 'string', nullable: true }, 'a', null],
  [{ type: ['string', 'null'], nullable: false }, null, 1],
  [{ nullable: true, minimum: 1 }, null, 0],
  [{ $ref: '#/parts/a', parts: { a: { type: 'string', nullable: true } } }, 'a', null],
  [{ id: 'old', items: { id: 7, type: 'string' } }, ['a'], [1]],
  [{ properties: { nullable: { type: 'string' } } }, { nullable: 'a' }, { nullable: 1 }],
  [{ properties: { id: { type: 'string' } } }, { id: 'a' }, { id: 1 }],
  [{ const: { nullable: true } }, { nullable: true }, {}],
  [{ dependentRequired: { nullable: ['b'] } }, {}, { nullable: 1 }],
  [{ type: 'object', dependencies: { a: ['b'] } }, { a: 1 }, 1],
  [{ type: 'array', $recursiveAnchor: 'a', items: { $recursiveRef: '#' } }, [1], 1],
])('%j takes %j and not %j', (schema, good, bad) => {
  const check = compileSchema(schema, '');
  expect([check(good).length, check(bad).length]).toEqual([0, 1]);
});
