import type { Media } from '../../query/product-fields.js';
import type { SheetRow } from '../../formats/sheet.js';
import type { ShopifyCells } from './shopify-cells.js';

interface PlacedImage {
  image: Media;
  /** From 1. Undefined where the file does not say. */
  position: number | undefined;
}

export function imageAt(
  { typed }: ShopifyCells,
  row: SheetRow,
  index: number,
  altIndex = -1,
): Media | undefined {
  const url = typed.text(row, index)?.trim();
  const title = typed.text(row, altIndex);
  return url ? { kind: 'image', url, ...(title && { title }) } : undefined;
}

/**
 * A product's images are spread over its rows. If the file has the whole product, they replace the
 * stored ones. If it has only some of the rows, each image takes its position among the stored
 * ones, and the rest stay. Undefined where the rows have none.
 */
export function productImages(
  cells: ShopifyCells,
  rows: SheetRow[],
  stored: Media[],
  isWhole: boolean,
): Media[] | undefined {
  const { typed, at } = cells;
  const placed = rows.flatMap((row): PlacedImage[] => {
    const image = imageAt(cells, row, at.image, at.alt);
    if (!image) return [];
    const known = stored.find(({ url }) => url === image.url);
    return [
      {
        image: { ...known, ...image },
        position: Number(typed.text(row, at.position)) || undefined,
      },
    ];
  });
  if (placed.length === 0) return undefined;
  const last = Number.MAX_SAFE_INTEGER;
  placed.sort((a, b) => (a.position ?? last) - (b.position ?? last));
  const hasGaps = placed.some(
    ({ position = 0 }, index) => position > index + 1 && position <= stored.length,
  );
  if (isWhole && !hasGaps) return placed.map(({ image }) => image);

  const media = [...stored];
  for (const { image, position = last } of placed) {
    const known = media.findIndex(({ url }) => url === image.url);
    const isOccupied = position >= 1 && position <= stored.length && Number.isInteger(position);
    if (known >= 0) media[known] = image;
    else if (isOccupied) media[position - 1] = image;
    else media.push(image);
  }
  return media;
}
