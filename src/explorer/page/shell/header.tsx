import type { JSX } from 'preact';
import { askForKey, storedKey } from '../api/key.js';
import { linkTo, urlWith } from '../common/url.js';
import { focusFilters, focusProduct } from '../find/focus.js';
import { SearchBox } from '../find/search-box.js';
import { useCatalog } from './catalog.js';

export function Header({ view }: { view: string }): JSX.Element {
  const { canWrite, caller } = useCatalog();
  const tab = (name: string, title: string): JSX.Element => (
    <a
      {...linkTo(urlWith({ view: name === 'products' ? '' : name, product: '', sku: '' }))}
      aria-current={name === view ? 'page' : undefined}
    >
      {title}
    </a>
  );
  return (
    <header class="top">
      {view === 'products' && (
        <>
          <button type="button" class="skip" onClick={() => focusProduct(0)}>
            Skip to the products
          </button>
          <button type="button" class="skip" onClick={focusFilters}>
            Skip to the filters
          </button>
        </>
      )}
      <a class="brand" {...linkTo('?')}>
        <img src="explorer/icon.svg" alt="" width="28" height="28" />
        <span>Shelfmark</span>
      </a>
      <nav aria-label="Views">
        {tab('products', 'Products')}
        {canWrite && tab('import', 'Import')}
        {tab('activity', 'Activity')}
      </nav>
      <SearchBox />
      {storedKey() !== null && (
        <button
          type="button"
          class="plain"
          title="Use another key"
          onClick={() => void askForKey()}
        >
          {caller?.name ?? 'Key'}
          {caller && !canWrite && <span class="badge">Read only</span>}
        </button>
      )}
    </header>
  );
}
