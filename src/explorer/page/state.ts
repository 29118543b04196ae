import type { Suggestion } from './suggestions.js';

/**
 * The page's whole state is its URL: `q`, `sort`, `product`, `category`, `collection`, and for each
 * path `properties.PATH=value` or `range.PATH=from..to`.
 */
export const state = (): URLSearchParams => new URLSearchParams(location.search);

export const isChoice = (name: string): boolean =>
  /^(category$|collection$|properties\.|range\.)/.test(name);

export function urlWith(name: string, value: string): string {
  const next = state();
  if (value) next.set(name, value);
  else next.delete(name);
  return `?${next}`;
}

export function go(url: string, { replace = false } = {}): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', url === '?' ? location.pathname : url);
  dispatchEvent(new Event('popstate'));
}

export function toggle(name: string, value: string): void {
  const next = state();
  if (next.has(name, value)) next.delete(name, value);
  else next.append(name, value);
  go(`?${next}`);
}

/** A link that stays on the page, and still works in a new tab. */
export const linkTo = (sku: string): Partial<HTMLAnchorElement> => ({
  href: urlWith('product', sku),
  onclick(event) {
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    go(urlWith('product', sku));
  },
});

const pathOf = (name: string): string[] => name.split('.').slice(1);

function spellings(text: string): unknown[] {
  if (text === 'true' || text === 'false') return [text, text === 'true'];
  return String(Number(text)) === text && Number.isFinite(Number(text))
    ? [text, Number(text)]
    : [text];
}

function toCondition(name: string, values: string[]): object {
  if (name.startsWith('properties.'))
    return { properties: { path: pathOf(name), in: values.flatMap(spellings) } };
  if (!name.startsWith('range.')) return { OR: values.map((under) => ({ [name]: { under } })) };
  const [from, to] = (values[0] ?? '').split('..');
  return {
    properties: {
      path: pathOf(name),
      ...(from && { gte: Number(from) }),
      ...(to && { lt: Number(to) }),
    },
  };
}

/** The part of the search that decides which kind of products is looked at. */
export const scopeOf = (current: URLSearchParams): object =>
  whereOf(current, (name) => name === 'category' || name === 'collection');

function whereOf(current: URLSearchParams, isWanted: (name: string) => boolean): object {
  const names = [...new Set(current.keys())].filter(isWanted);
  return names.length > 0
    ? { where: { AND: names.map((name) => toCondition(name, current.getAll(name))) } }
    : {};
}

export function searchOf(current: URLSearchParams, suggestions: Suggestion[]): object {
  const [, minus, sort] = /^(-?)(.+)$/.exec(current.get('sort') ?? '') ?? [];
  const key = sort?.startsWith('properties.') ? { path: pathOf(sort) } : { field: sort };
  return {
    ...(current.get('q') && { q: current.get('q') }),
    ...whereOf(current, isChoice),
    ...(sort && { orderBy: [{ ...key, direction: minus ? 'desc' : 'asc' }] }),
    facets: {
      category: { field: 'category', take: 10 },
      collection: { field: 'collection', take: 6 },
      ...Object.fromEntries(
        suggestions.map(({ name, ranges }) => [
          name,
          { path: pathOf(name), ...(ranges ? { ranges } : { take: 8 }) },
        ]),
      ),
    },
  };
}
