import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { ErrorNote, ShowMore } from '../common/parts.js';
import { useParameters } from '../common/url.js';
import { Chosen } from './chosen.js';
import { Filters } from './filters.js';
import { focusProduct } from './focus.js';
import { MatchNote, NothingFound } from './messages.js';
import { Cards, ProductTable } from './results.js';
import { Toolbar } from './toolbar.js';
import { useListing } from './use-listing.js';

export function FindView(): JSX.Element {
  const parameters = useParameters();
  const listing = useListing(parameters);
  const { pages, error, isCurrent } = listing;
  const Results = parameters.get('layout') === 'table' ? ProductTable : Cards;
  const count = pages?.items.length ?? 0;

  // After "Show more", the keyboard carries on with the first of the new products.
  const countBeforeMore = useRef<number>();
  useLayoutEffect(() => {
    if (countBeforeMore.current !== undefined) focusProduct(countBeforeMore.current);
    countBeforeMore.current = undefined;
  }, [count]);
  function showMore(): void {
    countBeforeMore.current = count;
    pages?.showMore?.();
  }

  return (
    <main class="find">
      <div class="find-head stack">
        <Toolbar listing={listing} />
        <Chosen />
      </div>
      <div id="results" class="stack" aria-busy={!isCurrent}>
        <ErrorNote error={error} />
        {count > 0 && <MatchNote match={listing.match} />}
        {pages && count > 0 && <Results hits={pages.items} listing={listing} />}
        {pages && count === 0 && isCurrent && <NothingFound />}
        {!pages && !error && <p class="waiting">Looking for products…</p>}
        {pages && <ShowMore pages={{ ...pages, showMore: pages.showMore && showMore }} />}
      </div>
      <Filters listing={listing} />
    </main>
  );
}
