import type { JSX } from 'preact';
import type { Json, Page, Path, Product } from '../api/types.js';
import { isSame, leavesOf, pointerOf, valueAt } from '../common/json.js';
import { Headings, Section, Table } from '../common/parts.js';
import { Picture, picturesOf } from '../common/picture.js';
import { byImportance, favouriteRank, isBookkeeping, valueText } from '../common/property-kinds.js';
import { linkToProduct } from '../common/url.js';
import { counted, labelOf, shortened } from '../common/wording.js';

const MAX_COLUMNS = 7;

/** Shopify's keys begin with "variant", which says nothing here. */
const headingOf = (path: Path): string =>
  labelOf(path.map((key) => key.replace(/^variant(?=[A-Z])/, '')));

export function Variants({
  parent,
  page,
}: {
  parent: Product;
  page: Page<Product>;
}): JSX.Element | null {
  const { items, total = items.length } = page;
  if (items.length === 0) return null;
  const valueOf = (variant: Product | undefined, path: Path): Json | undefined =>
    valueAt(variant?.properties, path) ?? valueAt(parent.properties, path);

  // The columns are what tells the variants apart, and what shoppers choose by.
  const paths = new Map(
    items
      .flatMap(({ properties }) => leavesOf(properties ?? {}))
      .map(([path]) => [pointerOf(path), path]),
  );
  const differs = (path: Path): boolean =>
    items.some((variant) => !isSame(valueOf(variant, path), valueOf(items[0], path)));
  const isOwnChoice = (path: Path): boolean =>
    favouriteRank(path) !== undefined && valueAt(parent.properties, path) === undefined;
  const columns = [...paths.values()]
    .filter((path) => path[0] !== 'translations')
    .filter((path) => path[0] === 'price' || isOwnChoice(path) || differs(path))
    .sort((a, b) => Number(isBookkeeping(a)) - Number(isBookkeeping(b)) || byImportance(a, b))
    .slice(0, MAX_COLUMNS);

  const pictureOf = (variant: Product): string | undefined =>
    picturesOf([...variant.media, ...parent.media])[0]?.url;
  const hasPictures = items.some(pictureOf);

  return (
    <Section title={counted(total, 'variant')}>
      <Table title="Variants">
        <Headings names={['SKU', ...columns.map(headingOf)]} />
        <tbody>
          {items.map((variant) => (
            <tr key={variant.sku}>
              <th scope="row">
                <span class="with-thumbnail">
                  {hasPictures && <Picture url={pictureOf(variant)} />}
                  <a {...linkToProduct(variant.sku)}>{variant.sku}</a>
                </span>
              </th>
              {columns.map((path) => (
                <td>{shortened(valueText(path, valueOf(variant, path)), 60)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </Table>
      {total > items.length && <p class="quiet">These are the first {items.length}.</p>}
    </Section>
  );
}
