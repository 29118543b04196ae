import { readdirSync } from 'node:fs';
import { compileSchema } from '../../src/categories/compile-schema.js';
import { useCatalog } from '../support/catalog.js';
import { dataJson, dataPath } from './data.js';

describe('JSON Patch', () => {
  const api = useCatalog({ keep: true });
  const cases = ['tests', 'spec_tests']
    .flatMap((name) => dataJson(`json-patch-tests/${name}.json`))
    .filter(({ disabled, patch }) => patch && !disabled);
  const below = (pointer) =>
    typeof pointer === 'string' && /^(\/|$)/.test(pointer) ? `/properties/doc${pointer}` : pointer;

  it.each(cases)('%# $comment', async ({ doc, patch, expected, error }) => {
    await api.ok('PUT', '/products/A', { name: 'a', properties: { doc } });
    const { status } = await api.edit(
      'A',
      patch.map((operation) => ({
        ...operation,
        path: below(operation.path),
        from: below(operation.from),
      })),
    );
    expect(error ? [409, 422] : [200]).toContain(status);
    expect((await api.product('A')).properties).toEqual({
      doc: error || expected === undefined ? doc : expected,
    });
  });
});

describe('JSON Schema 2020-12', () => {
  const outcomes = readdirSync(dataPath('json-schema-test-suite')).flatMap((file) =>
    dataJson(`json-schema-test-suite/${file}`).flatMap(({ description, schema, tests }) =>
      tests.map(({ data, valid }) => {
        const group = `${file}: ${description}`;
        try {
          return {
            group,
            outcome: (compileSchema(schema, '')(data).length === 0) === valid ? 'right' : 'wrong',
          };
        } catch (error) {
          return {
            group,
            outcome: /never fetched|\/\$schema/.test(error.message) ? 'remote' : 'refused',
          };
        }
      }),
    ),
  );
  const casesThatAre = (wanted: string) =>
    outcomes.filter(({ outcome }) => outcome === wanted).map(({ group }) => group);

  it('is met, but for the exceptions in docs/categories.md', () => {
    expect(
      ['right', 'remote', 'refused', 'wrong'].map((outcome) => casesThatAre(outcome).length),
    ).toEqual([1207, 49, 29, 14]);
    expect(casesThatAre('refused').filter((group) => !/dynamicRef|^ref\.json/.test(group))).toEqual(
      [],
    );
    expect(
      casesThatAre('wrong').filter(
        (group) => !/^unevaluated|Javascript object property names/.test(group),
      ),
    ).toEqual([]);
  });
});
