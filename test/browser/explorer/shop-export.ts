// A Shopify export of a bicycle shop: 265 styles, which make 1,305 products with their variants.
import { stringify } from 'csv-stringify/sync';

export const PICTURE_HOST = 'https://pictures.example';

const TYPES = [
  'Jersey',
  'Saddle',
  'Pedal',
  'Lock',
  'Pump',
  'Bell',
  'Bottle',
  'Cap',
  'Grip',
  'Rack',
  'Mirror',
  'Basket',
  'Tube',
];
const ADJECTIVES = ['Alpine', 'Breezy', 'Coastal', 'Dusty', 'Express', 'Forest', 'Gravel'];
const SERIES = ['Classic', 'Sport', 'Tour'];
const COLORS = ['Black', 'Navy', 'Olive', 'Sand', 'Teal', 'Coral', 'Plum', 'Mint', 'Rust', 'Ivory'];
const VENDORS = ['Northwind', 'Pedalo', 'Quill', 'Ravel', 'Spoke'];

const nameOf = (style: number) =>
  `${ADJECTIVES[style % 7]} ${TYPES[style % 13]} ${SERIES[style % 3]}`;

function rowsOf(style: number) {
  const hasVariants = style < 260;
  const product = {
    Title: style === 26 ? 'Merino Jresey' : nameOf(style),
    'Body (HTML)': `<p>Made for <strong>long</strong> rides.</p><ul><li>Model ${style}</li></ul>`,
    // Fifty styles of four variants each: 200 prices.
    Vendor: style < 50 ? 'Meridian' : VENDORS[style % 5],
    Type: TYPES[style % 13],
    Tags: `${SERIES[style % 3]}, Cycling`,
    Published: 'true',
    'Option1 Name': hasVariants ? 'Color' : 'Title',
    'Option2 Name': hasVariants ? 'Size' : '',
    'Image Src': style === 65 ? '' : `${PICTURE_HOST}/${style}.svg`,
  };
  return Array.from({ length: hasVariants ? 4 : 1 }, (_, variant) => ({
    Handle: `style-${style}`,
    ...(variant === 0 && product),
    'Option1 Value': hasVariants ? COLORS[(style + (variant >> 1)) % 10] : 'Default Title',
    'Option2 Value': hasVariants ? ['M', 'L'][variant % 2] : '',
    'Variant SKU': `S${style}-${variant}`,
    'Variant Grams': 100 + style,
    'Variant Inventory Tracker': 'shopify',
    'Variant Inventory Qty': (style * variant) % 17,
    'Variant Inventory Policy': style % 2 ? 'deny' : 'continue',
    'Variant Price': (20 + (style % 40) + 2 * (variant % 2)).toFixed(2),
  }));
}

export const shopExport = () =>
  stringify(Array.from({ length: 265 }, (_, style) => rowsOf(style)).flat(), { header: true });
