import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Json, Medium, Path, Product } from '../api/types.js';
import { leavesOf, valueAt } from '../common/json.js';
import { Section } from '../common/parts.js';
import { isWebUrl, Picture, picturesOf } from '../common/picture.js';
import { byImportance, isBookkeeping, valueText } from '../common/property-kinds.js';
import { RichText } from '../common/rich-text.js';
import { linkToProduct } from '../common/url.js';
import { asPrice, asText, labelOf, shortened } from '../common/wording.js';
import { lineageOf, nameIn, useCatalog } from '../shell/catalog.js';

const SHOWN_PROPERTIES = 12;
const LONG_TEXT = 200;

function Gallery({ pictures, name }: { pictures: Medium[]; name: string }): JSX.Element {
  const [index, setIndex] = useState(0);
  const shown = pictures[index] ?? pictures[0];
  return (
    <div class="gallery">
      <Picture url={shown?.url} alt={shown?.title ?? name} />
      {pictures.length > 1 && (
        <div class="thumbnails">
          {pictures.map((picture, at) => (
            <button
              type="button"
              aria-label={`Picture ${at + 1}`}
              aria-pressed={picture === shown}
              onClick={() => setIndex(at)}
            >
              <Picture url={picture.url} />
            </button>
          ))}
        </div>
      )}
    </div>
  );
}

const PropertyList = ({ rows }: { rows: [Path, Json][] }): JSX.Element => (
  <dl>
    {rows.map(([path, value]) => (
      <div>
        <dt>{labelOf(path)}</dt>
        <dd>{valueText(path, value)}</dd>
      </div>
    ))}
  </dl>
);

function Properties({ product }: { product: Product }): JSX.Element | null {
  const rows = leavesOf(product.properties ?? {}).sort(([a], [b]) => byImportance(a, b));
  const isMinor = ([path, value]: [Path, Json]): boolean =>
    isBookkeeping(path) ||
    path[0] === 'translations' ||
    value === product.name ||
    value === product.description ||
    asText(value).length > LONG_TEXT;
  const main = rows.filter((row) => !isMinor(row)).slice(0, SHOWN_PROPERTIES);
  const others = rows.filter((row) => !main.includes(row));
  if (rows.length === 0) return null;
  return (
    <Section title="Properties">
      {main.length > 0 && <PropertyList rows={main} />}
      {others.length > 0 && (
        <details>
          <summary>{others.length} more</summary>
          <PropertyList rows={others} />
        </details>
      )}
    </Section>
  );
}

const Attachment = ({ url, title }: Medium): JSX.Element => (
  <li>
    {isWebUrl(url) ? (
      <a href={url} target="_blank" rel="noreferrer">
        {title || shortened(url, 80)}
      </a>
    ) : (
      title || shortened(url, 80)
    )}
  </li>
);

/** The price of the product, or the range of its variants' prices. */
function priceText(product: Product, variants: Product[]): string | undefined {
  const offers = variants.length > 0 ? variants : [product];
  const [path] =
    [...offers, product]
      .flatMap(({ properties }) => leavesOf(properties ?? {}))
      .find(([path, value]) => path[0] === 'price' && typeof value === 'number') ?? [];
  if (!path) return undefined;
  const prices = offers
    .map(({ properties }) => valueAt(properties, path) ?? valueAt(product.properties, path))
    .filter((price) => typeof price === 'number');
  if (prices.length === 0) return undefined;
  const ends = new Set([Math.min(...prices), Math.max(...prices)]);
  return [...ends].map((price) => asPrice(price, path)).join(' – ');
}

export function Overview({
  product,
  variants,
}: {
  product: Product;
  variants: Product[];
}): JSX.Element {
  const { categories, collections } = useCatalog();
  const { sku, name, parent, category, description, media } = product;
  const attachments = media.filter(({ kind }) => kind !== 'image');
  const place = lineageOf(categories, category)
    .map((node) => node.name)
    .join(' › ');
  const price = priceText(product, variants);
  return (
    <div class="overview">
      <Gallery pictures={picturesOf(media)} name={name} />
      <div class="stack wide">
        <div class="stack">
          {price && <p class="price large">{price}</p>}
          <p class="quiet">
            {[`SKU ${sku}`, place].filter(Boolean).join(' · ')}
            {parent !== null && (
              <>
                {' · variant of '}
                <a {...linkToProduct(parent)}>{parent}</a>
              </>
            )}
          </p>
          {product.collections.length > 0 && (
            <ul class="chips" aria-label="Collections">
              {product.collections.map((code) => (
                <li class="badge">{nameIn(collections, code)}</li>
              ))}
            </ul>
          )}
        </div>
        <Section title="Description">
          {description ? <RichText text={description} /> : <p class="quiet">No description yet.</p>}
        </Section>
        <Properties product={product} />
        {attachments.length > 0 && (
          <Section title="Files">
            <ul>{attachments.map(Attachment)}</ul>
          </Section>
        )}
      </div>
    </div>
  );
}
