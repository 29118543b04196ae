import type { JSX } from 'preact';
import type { Hit, Path, Summary } from '../api/types.js';
import { valueAt } from '../common/json.js';
import { Headings, Table } from '../common/parts.js';
import { Picture, picturesOf } from '../common/picture.js';
import { linkToProduct } from '../common/url.js';
import { asPrice, asText, counted, labelOf } from '../common/wording.js';
import { nameIn, useCatalog } from '../shell/catalog.js';
import type { Listing } from './use-listing.js';

interface Props {
  hits: Hit[];
  listing: Listing;
}

function Name({ hit: { name, highlights } }: { hit: Hit }): JSX.Element {
  const parts: (JSX.Element | string)[] = [];
  let position = 0;
  for (const [start, end] of highlights?.name ?? []) {
    parts.push(name.slice(position, start), <mark>{name.slice(start, end)}</mark>);
    position = end;
  }
  return <>{[...parts, name.slice(position)]}</>;
}

/** The best offer's comes first, so that a search for red shows the red one. */
const pictureOf = ({ media, group }: Hit): string | undefined =>
  picturesOf([...(group?.best.media ?? []), ...media])[0]?.url;

/** A page of nothing but empty frames would only push the names apart. */
const showsPictures = (hits: Hit[]): boolean => hits.some(pictureOf);

function Price({ hit, path = ['price'] }: { hit: Hit; path?: Path }): JSX.Element | null {
  const own = valueAt(hit.properties, path);
  const { min, max } = hit.group?.summary?.price ?? { min: own, max: own };
  if (typeof min !== 'number') return null;
  return (
    <span class="price">
      {min !== max && <small>from </small>}
      {asPrice(min, path)}
    </span>
  );
}

const variantCount = ({ sku, group }: Hit): number =>
  group && group.best.sku !== sku ? group.count : 0;

function Category({ hit }: { hit: Hit }): JSX.Element {
  const { categories } = useCatalog();
  const code = hit.category ?? hit.group?.best.category;
  return <>{code && nameIn(categories, code)}</>;
}

export function Cards({ hits, listing }: Props): JSX.Element {
  const hasPictures = showsPictures(hits);
  return (
    <ul class="cards" aria-label="Products">
      {hits.map((hit) => (
        <li key={hit.sku} class="card">
          {hasPictures && <Picture url={pictureOf(hit)} />}
          <a {...linkToProduct(hit.sku)}>
            <Name hit={hit} />
          </a>
          <span class="quiet">
            <Category hit={hit} />
          </span>
          {!hasPictures && <span class="quiet">{hit.sku}</span>}
          <span class="card-foot">
            <Price hit={hit} path={listing.pricePath} />
            {variantCount(hit) > 0 && (
              <span class="quiet">{counted(variantCount(hit), 'variant')}</span>
            )}
          </span>
        </li>
      ))}
    </ul>
  );
}

function SummaryCell({ summary }: { summary?: Summary }): JSX.Element {
  const { min, max, values } = summary ?? {};
  const text = min === max ? asText(values) : `${min} to ${max}`;
  return <td title={text}>{text}</td>;
}

export function ProductTable({ hits, listing: { columns, pricePath } }: Props): JSX.Element {
  const chosen = columns.map((column) => labelOf(column.split('.')));
  const hasPictures = showsPictures(hits);
  return (
    <Table title="Products">
      <Headings names={['Product', 'SKU', 'Category', 'Variants', 'Price', ...chosen]} />
      <tbody>
        {hits.map((hit) => (
          <tr key={hit.sku}>
            <th scope="row">
              <span class="with-thumbnail">
                {hasPictures && <Picture url={pictureOf(hit)} />}
                <a {...linkToProduct(hit.sku)}>
                  <Name hit={hit} />
                </a>
              </span>
            </th>
            <td class="quiet" title={hit.sku}>
              {hit.sku}
            </td>
            <td>
              <Category hit={hit} />
            </td>
            <td>{variantCount(hit) || ''}</td>
            <td>
              <Price hit={hit} path={pricePath} />
            </td>
            {columns.map((column) => (
              <SummaryCell summary={hit.group?.summary?.[`properties.${column}`]} />
            ))}
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
