import type { JSX } from 'preact';
import type { SearchResult } from '../api/types.js';
import { Empty } from '../common/parts.js';
import { go, linkTo, urlWith, useParameters } from '../common/url.js';
import { useCatalog } from '../shell/catalog.js';
import { isChoice, isNarrowed, withoutChoices } from './query.js';

/** Says where the search has not taken the words as they were typed. */
export function MatchNote({ match }: { match: SearchResult['match'] }): JSX.Element | null {
  const typed = useParameters().get('q') ?? '';
  const corrections = new Map(Object.entries(match?.corrections ?? {}));
  if (corrections.size === 0 && match?.words !== 'some') return null;
  const corrected = typed.replace(
    /[\p{L}\p{N}]+/gu,
    (word) => (corrections.get(word) ?? corrections.get(word.toLowerCase()))?.[0] ?? word,
  );
  return (
    <p class="quiet">
      {corrections.size > 0 && (
        <>
          Showing results for <strong>{corrected}</strong>.{' '}
        </>
      )}
      {match?.words === 'some' && 'No product has all of these words, so these have some of them.'}
    </p>
  );
}

export function NothingFound(): JSX.Element {
  const parameters = useParameters();
  const { canWrite } = useCatalog();
  if (isNarrowed(parameters)) {
    const hasChoices = [...parameters.keys()].some(isChoice);
    const changes = hasChoices ? withoutChoices(parameters) : { q: '' };
    return (
      <Empty icon="search" title="No products match">
        <p>
          {hasChoices ? 'Try it with fewer filters.' : 'Check the spelling, or try other words.'}
        </p>
        <button type="button" onClick={() => go(urlWith(changes))}>
          {hasChoices ? 'Remove the filters' : 'Show all products'}
        </button>
      </Empty>
    );
  }
  if (parameters.has('storefront')) {
    return (
      <Empty icon="search" title="This storefront shows nothing">
        <p>No product meets its conditions yet.</p>
        <a class="button" {...linkTo(urlWith({ storefront: '' }))}>
          Show the whole catalog
        </a>
      </Empty>
    );
  }
  return (
    <Empty icon="upload" title="The catalog is empty">
      {canWrite ? (
        <>
          <p>Start with a spreadsheet or your shop’s export. You can drop the file right here.</p>
          <a class="button primary" {...linkTo('?view=import')}>
            Import a file
          </a>
        </>
      ) : (
        <p>Ask someone whose key may write to import a file.</p>
      )}
    </Empty>
  );
}
