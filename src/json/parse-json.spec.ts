import fc from 'fast-check';
import { SEED } from '../../test/support/seed.js';
import { parseIsoDate } from './iso-date.js';
import { parseJson } from './parse-json.js';

it('reads back whatever JSON.stringify writes', () => {
  const storable = fc.json().filter((text) => !/\\u0000|__proto__/.test(text));
  fc.assert(
    fc.property(storable, (text) => void expect(parseJson(text)).toEqual(JSON.parse(text))),
    { seed: SEED, numRuns: 1000 },
  );
});

it.each([
  '9007199254740992',
  '12345678901234567000',
  '0.92156863212585449',
  '6.02214075999999987e23',
  '1.0',
  '0e999',
  '1E+2',
])('takes %s', (text) => {
  expect(parseJson(text)).toBe(Number(text));
});

it.each([
  '9007199254740993',
  '-9007199254740993.0',
  '9.007199254740993e15',
  '18446744073709551616',
  '1e309',
  '1e-400',
])('refuses %s', (text) => {
  expect(() => parseJson(`{"a\\"": [{}, "1e999", ${text}]}`)).toThrow(/^\/a"\/2 .* string/);
});

it.each([
  ['2024-02-29', '2024-02-29T00:00:00.000Z'],
  ['2024-02-29 10:15', '2024-02-29T10:15:00.000Z'],
  ['2024-02-29T10:15:30.123456+0530', '2024-02-29T04:45:30.123Z'],
  ['2023-02-29', undefined],
  ['2023-13-01', undefined],
  ['01/02/2024', undefined],
])('the date %s is %s', (text, iso) => {
  expect(parseIsoDate(text)).toBe(iso && Date.parse(iso));
});
