import type { JSX } from 'preact';

/** Lines on a grid of 24 by 24. */
const PATHS = {
  close: 'M6 6l12 12M18 6L6 18',
  search: 'M4 11a7 7 0 1 0 14 0 7 7 0 0 0-14 0m12 5l5 5',
  picture: 'M3 5h18v14H3zm0 11l5-5 5 5 3-3 5 5M16 9h.01',
  plus: 'M12 5v14M5 12h14',
  cards: 'M4 4h6v6H4zm10 0h6v6h-6zM4 14h6v6H4zm10 0h6v6h-6z',
  table: 'M4 6h16M4 12h16M4 18h16',
  upload: 'M12 16V4M7 9l5-5 5 5M4 16v4h16v-4',
  up: 'M12 19V5m-6 6l6-6 6 6',
  history: 'M3 12a9 9 0 1 0 18 0 9 9 0 0 0-18 0m9-5v5l3 3',
};

export type IconName = keyof typeof PATHS;

export const Icon = ({ name }: { name: IconName }): JSX.Element => (
  <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
    <path d={PATHS[name]} />
  </svg>
);
