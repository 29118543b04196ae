import { useComparedCatalog } from '../support/compared-catalog.js';

const api = useComparedCatalog();
const media = [
  { kind: 'image', url: 'https://example.com/shirt.jpg', title: 'Front' },
  { kind: 'attachment', url: 'https://example.com/care.pdf' },
];

async function putCatalog() {
  await api.ok('PUT', '/collections/C001', { name: 'Catalog' });
  await api.ok('PUT', '/collections/SS22', { name: 'Spring and summer', parent: 'C001' });
  const collections = ['SS22'];
  await api.ok('PUT', '/products/SHIRT', {
    name: 'Shirt',
    collections,
    media,
    properties: { size: 'M', color: 'blue' },
  });
  for (const name of ['SHORTS', 'CAP'])
    await api.ok('PUT', `/products/${name}`, { name, collections });
  await api.ok('PUT', '/products/BUTTON', { name: 'Spare button', parent: 'SHIRT' });
}

it('a catalog holds its items at any depth, and putting it twice makes no duplicates', async () => {
  await putCatalog();
  const before = await api.search();
  await putCatalog();
  expect(await api.search()).toEqual(before);
  expect(await api.all('/collections')).toHaveLength(2);
  expect(await api.skus({ where: { collection: { under: 'C001' } } })).toEqual([
    'SHIRT',
    'SHORTS',
    'CAP',
  ]);
  expect(await api.skus({ where: { parent: 'SHIRT' } })).toEqual(['BUTTON']);
  expect((await api.product('SHIRT')).media).toEqual(media);
});
