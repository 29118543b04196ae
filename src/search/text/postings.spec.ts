import fc from 'fast-check';
import { SEED } from '../../../test/support/seed.js';
import { Postings, Runs } from './postings.js';
import { NO_TERM, TermDictionary } from './term-dictionary.js';

it('gives back the postings of each term, however the lists are interleaved', () => {
  const stretch = fc.record({
    term: fc.nat(4),
    gap: fc.oneof(fc.nat(2), fc.nat(1_000_000)),
    length: fc.oneof(fc.constant(1), fc.nat(100)),
    usage: fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 2 ** 13 - 1 })),
  });
  const holdsAll = fc.property(fc.array(stretch, { maxLength: 200, size: 'max' }), (stretches) => {
    const postings = new Postings();
    const expected: string[][] = [[], [], [], [], []];
    let slot = 0;
    for (const { term, gap, length, usage } of stretches) {
      slot += gap;
      for (let n = 0; n < length; n++, slot++) {
        postings.append(term, slot, usage);
        expected[term].push(`${slot}:${usage}`);
      }
    }
    expected.forEach((list, term) => {
      const found: string[] = [];
      const { size, starts, ends, usages } = postings.read([term], new Runs());
      for (let run = 0; run < size; run++)
        for (let at = starts[run]; at < ends[run]; at++) found.push(`${at}:${usages[run]}`);
      expect(found.join()).toBe(list.join());
    });
  });
  fc.assert(holdsAll, { seed: SEED, numRuns: 50 });
});

it('numbers each term once, and finds those that go on from a prefix', () => {
  const dictionary = new TermDictionary();
  const terms = Array.from({ length: 2000 }, (_, n) => `é${n}`);
  expect([...terms, ...terms].map((term) => dictionary.add(term))).toEqual([
    ...terms.keys(),
    ...terms.keys(),
  ]);
  expect(dictionary.find('é')).toBe(NO_TERM);
  const longer = dictionary.extending('é199').map((term) => dictionary.textOf(term));
  expect(longer.sort()).toEqual(terms.slice(1990));
});
