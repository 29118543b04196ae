// Each tuned loop of the text index, held to a plain twin.

import fc from 'fast-check';
import editDistance from 'damerau-levenshtein';
import { scaled, SEED } from '../../../test/support/seed.js';
import { matchText } from './match-text.js';
import { TermDictionary } from './term-dictionary.js';
import { TermNumbers } from './term-numbers.js';
import { identifierTerm, termsOf } from './terms.js';
import { TextIndex } from './text-index.js';
import { Vocabulary } from './vocabulary.js';
import { splitAnyText, splitWords } from './words.js';

const holds = (property, runs = 300) => fc.assert(property, { seed: SEED, numRuns: scaled(runs) });
const madeOf = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((some) => some.join(''));

it('numbers the terms of a text as termsOf finds them', () => {
  const pieces = [
    ...'Mug|in|M|c|12|3/4|0,5|-|.|&|#|"|\'s|é|耳机|\n|\t|@|['.split('|'),
    ...[' ', ' ', ' ', ' ', 'x'.repeat(40), '7'.repeat(40)],
  ];
  const dictionary = new TermDictionary();
  const numbers = new TermNumbers(dictionary);
  const agrees = (text: string) => {
    const { terms, positions, length } = numbers.ofText(text);
    const plain = termsOf(text, { words: splitAnyText(text, false) });
    expect(terms.map((term, at) => [dictionary.textOf(term), positions[at]])).toEqual(
      plain.map(({ text, position }) => [text, position]),
    );
    expect(length).toBe(plain.at(-1)?.position ?? 0);
  };
  holds(fc.property(madeOf(pieces, 12), agrees), 2000);
});

it('splits a plain code as the pattern for any text does', () => {
  const agrees = (code: string, followsNumber: boolean) => {
    const words = splitAnyText(code, followsNumber);
    expect(splitWords(code, followsNumber)).toEqual(words);
    if (words.length > 0) expect(identifierTerm(code)).toBe(words.map(({ text }) => text).join(''));
  };
  holds(fc.property(madeOf(['A', 'z', 'in', 'M', '0', '95', '-', '_'], 7), fc.boolean(), agrees));
});

it('finds the terms with a prefix, and the words one edit away, as a scan of all would', () => {
  const word = madeOf(['a', 'b', 'c', 'é'], 5).filter((text) => text !== '');
  const agrees = (words: string[], sought: string) => {
    const dictionary = new TermDictionary();
    const vocabulary = new Vocabulary();
    for (const one of words) {
      dictionary.add(one);
      vocabulary.add(one);
    }
    const longer = dictionary.extending(sought).map((term) => dictionary.textOf(term));
    expect(longer.sort()).toEqual(
      words.filter((one) => one !== sought && one.startsWith(sought)).sort(),
    );
    expect(vocabulary.near(sought, 1)).toEqual(
      words.filter((one) => editDistance(sought, one).steps <= 1),
    );
  };
  holds(fc.property(fc.uniqueArray(word, { maxLength: 60, size: 'max' }), word, agrees));
});

/** BM25F as docs/best-match.md gives it, for plain words that are in the catalog. */
function plainScores(products: { name: string[]; other: string[] }[], words: string[]) {
  const mean = (lengths: number[]) => lengths.reduce((a, b) => a + b, 0) / lengths.length || 1;
  const meanName = mean(products.map(({ name }) => name.length));
  const meanOther = mean(products.map(({ other }) => other.length));
  const has = ({ name, other }, word) => name.includes(word) || other.includes(word);
  const rarities = words.map((word) => {
    const count = products.filter((product) => has(product, word)).length;
    return Math.log(1 + (products.length - count + 0.5) / (count + 0.5));
  });
  const counts = products.map((product) => words.filter((word) => has(product, word)).length);
  const needed = counts.includes(words.length) ? words.length : 1;

  return products.map(({ name, other }, index) => {
    if (counts[index] < needed) return undefined;
    const scores = words.map((word, at) => {
      const times = (list) => list.filter((one) => one === word).length;
      const frequency =
        times(name) / (0.25 + (0.75 * name.length) / meanName) +
        (0.3 * times(other)) / (0.25 + (0.75 * other.length) / meanOther);
      const before = name.indexOf(words[at - 1]);
      const isAdjacent = before >= 0 && name.indexOf(word) === before + 1;
      const bonus = isAdjacent ? (0.15 * (rarities[at] + rarities[at - 1])) / 2 : 0;
      return ((rarities[at] + bonus) * frequency) / (0.5 + frequency);
    });
    return (scores.reduce((a, b) => a + b) * counts[index]) / words.length;
  });
}

it('finds and scores as the plain formula does, across runs and replaced products', async () => {
  const WORDS = ['oak', 'red', 'mug', 'jug', 'tin', 'elm'];
  const words = (minLength, maxLength) =>
    fc.array(fc.constantFrom(...WORDS), { minLength, maxLength });
  // Copies stand for variants, whose postings form runs.
  const copies = fc
    .tuple(fc.record({ name: words(1, 3), other: words(0, 4) }), fc.integer({ min: 1, max: 40 }))
    .map(([product, count]) => Array(count).fill(product));
  const agrees = async (families, replaced: number[], query: string[]) => {
    const products = families.flat();
    const index = new TextIndex();
    for (const id of [...products.keys(), ...replaced.map((n) => n % products.length)]) {
      const { name, other } = products[id];
      index.put({ id, skus: [''], names: [name.join(' ')], others: other, barcodes: [] });
    }
    const { ids, ranks } = await matchText(index, query.join(' '), []);
    const expected = plainScores(products, query);
    expect([...ids].sort((a, b) => a - b)).toEqual(
      [...expected.keys()].filter((id) => expected[id] !== undefined),
    );
    const errors = [...ids].map((id, at) => Math.abs((2 ** 30 - ranks[at]) / 1e5 - expected[id]));
    expect(Math.max(0, ...errors)).toBeLessThan(1e-4);
  };
  const query = fc.shuffledSubarray(WORDS, { minLength: 1, maxLength: 3 });
  await holds(
    fc.asyncProperty(fc.array(copies, { minLength: 1 }), fc.array(fc.nat()), query, agrees),
    100,
  );
});
