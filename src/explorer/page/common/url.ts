import { Store, useStore } from './store.js';

// The URL holds all that decides what is shown, so any view can be bookmarked and shared.
// docs/explorer.md lists the parameters.

const query = new Store(location.search);
addEventListener('popstate', () => query.set(location.search));

export const useParameters = (): URLSearchParams => new URLSearchParams(useStore(query));

/** The present URL with these parameters set, or removed where they are empty. */
export function urlWith(changes: Record<string, string | undefined>): string {
  const next = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries(changes)) {
    if (value) next.set(name, value);
    else next.delete(name);
  }
  return `?${next}`;
}

export function go(url: string, { replace = false } = {}): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', url === '?' ? location.pathname : url);
  query.set(location.search);
}

export function toggle(name: string, value: string): void {
  const next = new URLSearchParams(location.search);
  if (next.has(name, value)) next.delete(name, value);
  else next.append(name, value);
  go(`?${next}`);
}

/** The attributes of a link that stays on the page, and still works in a new tab. */
export const linkTo = (href: string): { href: string; onClick: (event: MouseEvent) => void } => ({
  href,
  onClick(event) {
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    go(href);
  },
});

export const linkToProduct = (sku: string): ReturnType<typeof linkTo> =>
  linkTo(urlWith({ product: sku }));
