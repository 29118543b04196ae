import type { FacetResult, Product } from './api.js';
import { asText, byId, fill, h, labelOf, shortened } from './dom.js';
import { go, isChoice, linkTo, state, toggle, urlWith } from './state.js';
import type { Suggestion } from './suggestions.js';

const titleOf = (name: string): string => labelOf(name.replace(/^(properties|range)\./, ''));

function describeRange(range: string): string {
  const [from, to] = range.split('..');
  if (from && to) return `${from} to ${to}`;
  if (from) return `${from} and over`;
  return to ? `under ${to}` : 'any';
}

const describe = (name: string, value: string): string =>
  name.startsWith('range.') ? describeRange(value) : value;

export function productCard({ sku, name, category, properties }: Product): HTMLElement {
  const { price, ...others } = properties ?? {};
  const shownPrice =
    typeof price === 'number' && price.toLocaleString(undefined, { minimumFractionDigits: 2 });
  const facts = Object.entries(others).filter(
    ([, value]) => typeof value === 'string' || typeof value === 'number',
  );
  return h(
    'li',
    {},
    h(
      'a',
      { className: 'card', ...linkTo(sku) },
      h(
        'span',
        { className: 'top' },
        h('strong', {}, shortened(name, 90)),
        shownPrice && h('span', { className: 'price' }, shownPrice),
      ),
      h('span', { className: 'quiet' }, [sku, category].filter(Boolean).join(' · ')),
      h(
        'span',
        { className: 'tags' },
        ...facts
          .slice(0, 4)
          .map(([key, value]) =>
            h(
              'span',
              {},
              shortened(typeof value === 'number' ? `${labelOf(key)} ${value}` : asText(value), 30),
            ),
          ),
      ),
    ),
  );
}

export function showFacets(facets: Record<string, FacetResult>): void {
  const current = state();
  const focused = document.activeElement?.id;
  const groups = Object.entries(facets).map(([name, { values, ranges }]) => {
    const options = (
      values ??
      ranges?.map(({ from, to, count }) => ({ value: `${from ?? ''}..${to ?? ''}`, count })) ??
      []
    ).filter(({ count }) => count > 0);
    const boxes = options.map(({ value, count }) => {
      const text = String(value);
      const checked = current.has(name, text);
      // One range at a time, since two would have to be met both.
      const onchange = (): void =>
        ranges ? go(urlWith(name, checked ? '' : text)) : toggle(name, text);
      const box = h('input', { type: 'checkbox', id: `${name}=${text}`, checked, onchange });
      return h(
        'label',
        {},
        box,
        shortened(describe(name, text), 60),
        h('span', { className: 'quiet' }, count.toLocaleString()),
      );
    });
    return boxes.length > 0 && h('fieldset', {}, h('legend', {}, titleOf(name)), ...boxes);
  });
  fill(byId('facets'), ...groups);
  // The box that was just ticked has been drawn anew.
  if (focused?.includes('=')) document.getElementById(focused)?.focus();
}

export function showChoices(suggestions: Suggestion[]): void {
  const chosen = [...state()].filter(([name]) => isChoice(name));
  fill(
    byId('chosen'),
    ...chosen.map(([name, value]) => {
      const text = `${titleOf(name)}: ${describe(name, value)}`;
      return h(
        'button',
        { type: 'button', ariaLabel: `Remove ${text}`, onclick: () => toggle(name, value) },
        `${shortened(text, 50)} ×`,
      );
    }),
  );

  const prices = suggestions
    .filter(({ ranges }) => ranges)
    .map(({ name }) => name.replace('range.', 'properties.'));
  const orders = [
    ['', 'Best match'],
    ['name', 'Name'],
    ['-updatedAt', 'Last changed'],
    ...prices.flatMap((name) => [
      [name, `Lowest ${titleOf(name)}`],
      [`-${name}`, `Highest ${titleOf(name)}`],
    ]),
  ];
  fill(
    byId('sort'),
    ...orders.map(([value, label]) =>
      h('option', { value, selected: value === (state().get('sort') ?? '') }, label),
    ),
  );
}
