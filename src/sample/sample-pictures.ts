import type { JsonObject } from '../json/json.js';

const PAINTS: Record<string, string> = {
  black: '#556',
  white: '#fff',
  blue: '#69d',
  green: '#6b8',
  red: '#e65',
  grey: '#abb',
  brown: '#b85',
  yellow: '#fc4',
};

/** An SVG path for a circle. */
const ring = (x: number, y: number, radius: number): string =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 0-.1z`;

/** On a grid of 48 by 48: the shapes that get the product's colour, and the lines over them. */
const DRAWINGS = {
  Book: ['M13 7h22v34H15l-2-2z', 'M17 7v29m-4 2l2-2h20M21 15h10m-10 4h7'],
  Car: [
    'M10 31H4v-6l8-2 5-8h13l7 8 7 2v6h-5a4 4 0 0 0-8 0H18a4 4 0 0 0-8 0z',
    `M12 23h25m-13-8v8${ring(14, 31, 4)}${ring(35, 31, 4)}`,
  ],
  Desk: ['M5 15h38v3H5zM28 18h13v14H28z', 'M8 18v19m33-5v5M28 25h13m-8-3h3m-3 7h3'],
  Chair: ['M16 7h16v11H16zM13 25h22v4H13z', 'M18 18v7m12-7v7M16 29l-2 12m18-12l2 12'],
  Shelf: ['M11 7h26v33H11z', 'M11 18h26M11 29h26M15 18v-7m3 7v-7m5 7l-2-7m9 18v-7m3 7v-7'],
  Cabinet: ['M10 9h28v28H10z', 'M24 9v28m-3-16v4m6-4v4M13 37v4m22-4v4'],
  Bench: ['M7 14h34v6H7zM5 25h38v4H5z', 'M11 20v5m26-5v5M10 29v8m28-8v8'],
  Table: ['M9 14h30v5H9z', 'M15 19l-4 20m22-20l4 20M13 30h22'],
  Stool: ['M14 15q0-5 10-5t10 5z', 'M18 15l-4 25m16-25l4 25M16 30h16'],
  Headphones: ['M9 26h7v13h-4l-3-3zM39 26h-7v13h4l3-3z', 'M9 26v-3a15 15 0 0 1 30 0v3'],
  Speaker: ['M13 7h22v34H13z', ring(24, 30, 7) + ring(24, 30, 2) + ring(24, 15, 3)],
  Keyboard: ['M4 16h40v17H4z', 'M9 21h3m4 0h3m4 0h3m4 0h3m4 0h2M9 28h3m4 0h16m4 0h3'],
  Monitor: ['M6 10h36v23H6z', 'M6 29h36M24 33v6m-7 0h14'],
  Camera: ['M7 16h9l3-5h10l3 5h9v21H7z', ring(24, 26, 7) + ring(24, 26, 3)],
  Tyre: [ring(24, 24, 17) + ring(24, 24, 13), 'M24 11v26M11 24h26M15 15l18 18m0-18L15 33'],
  Cassette: ['M9 8h4v32H9zM16 11h4v26h-4zM23 14h4v20h-4zM30 17h4v14h-4z', 'M5 24h4m25 0h8'],
  Saddle: ['M6 17q5-5 14-1t22 2q2 5-6 5t-16 3T6 17z', 'M15 26l4 4h9l5-7M23 30l-2 10'],
  Lamp: ['M8 19h14l7-5v20l-7-5H8z', 'M22 19v10m12-5h8m-8-6l7-4m-7 16l7 4'],
  Pads: ['M7 15q17-6 34 0v6q-17-5-34 0zM7 28q17-6 34 0v6q-17-5-34 0z', 'M24 8v4m0 20v5'],
  Bicycle: [
    ring(11, 30, 8) + ring(37, 30, 8),
    'M11 30l8-12h14l-9 12zM24 30l-6-15h-3m22 15l-5-17h4',
  ],
  Part: ['M15 9h18l9 15-9 15H15L6 24z', ring(24, 24, 7)],
  Shirt: ['M18 9q6 6 12 0l12 7-4 7-5-2v19H15V21l-5 2-4-7z', 'M24 12v11'],
  Jacket: ['M19 8h10l9 5 5 22h-6l-3-14v19H14V21l-3 14H5l5-22z', 'M19 8l5 6 5-6m-5 6v26'],
  Helmet: ['M6 27q1-16 19-16t18 16l-12 1z', 'M17 16l-3 6m11-7v7m7-6l3 6M16 28l7 10 7-10'],
  Gloves: ['M16 34V16q0-9 9-9t9 9v6q7-5 7 1l-8 11zM15 34h19v7H15z', 'M22 8v10m6-10v10'],
} satisfies Record<string, [shapes: string, lines: string]>;

export type Drawing = keyof typeof DRAWINGS;

/** The drawing that a name mentions, as `Side Table` mentions `Table`. */
export const drawingFor = (name: string): Drawing =>
  (name.split(' ').find((word) => word in DRAWINGS) as Drawing | undefined) ?? 'Part';

/**
 * A product's `media`. The picture is a `data:` URL of about 300 bytes, so it shows on a page of
 * any origin, and no server has to keep it.
 */
export function pictured(drawing: Drawing, color: string): JsonObject[] {
  const [shapes, lines] = DRAWINGS[drawing];
  const svg =
    "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 48 48' stroke='#223' " +
    `stroke-linejoin='round'><path fill='${PAINTS[color]}' d='${shapes}'/>` +
    `<path fill='none' d='${lines}'/></svg>`;
  const url = `data:image/svg+xml,${svg.replace(/[#<>]/g, encodeURIComponent)}`;
  return [{ kind: 'image', url, title: `${drawing}, ${color}` }];
}
