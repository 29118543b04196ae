import fc from 'fast-check';
import { SEED } from '../../../test/support/seed.js';
import { breakCycles } from './cycle-breaker.js';

it('names real cycles, each by its last row, and leaves none', () => {
  const node = fc.integer({ min: 0, max: 7 });
  const pairs = fc.uniqueArray(fc.tuple(node, node), { selector: String, maxLength: 20 });
  fc.assert(
    fc.property(pairs, (edges) => {
      const links = edges.map(([source, target], index) => ({ source, target, seq: index + 1 }));
      const broken = [...breakCycles(links)];
      for (const { seq, cycle } of broken) {
        const seqs = cycle
          .slice(1)
          .map(
            (target, at) =>
              links.find((link) => link.source === cycle[at] && link.target === target).seq,
          );
        expect([seqs[0], Math.max(...seqs), cycle.at(-1)]).toEqual([seq, seq, cycle[0]]);
      }
      let left = links.filter((link) => !broken.some(({ seq }) => seq === link.seq));
      for (let round = 0; round < 8; round++)
        left = left.filter(({ target }) => left.some(({ source }) => source === target));
      expect(left).toEqual([]);
    }),
    { seed: SEED, numRuns: 500 },
  );
});
