import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { search, withMembers, type SearchRequest } from '../api/search.js';
import type { FacetResult } from '../api/types.js';
import { Choice, TextInput } from '../common/controls.js';
import { ErrorNote } from '../common/parts.js';
import { useLoad, useSettled } from '../common/requests.js';
import { go, toggle, urlWith, useParameters } from '../common/url.js';
import { labelOf, shortened } from '../common/wording.js';
import type { Suggestion } from './profile.js';
import { SHOWN_FACET_VALUES } from './use-listing.js';

const MORE_VALUES = 30;
const MAX_VALUES = 999;

interface Props {
  suggestion: Suggestion;
  result: FacetResult;
  selection: SearchRequest;
}

export function describeRange(range: string): string {
  const [from, to] = range.split('..');
  if (from && to) return `${from} to ${to}`;
  if (from) return `${from} and over`;
  return to ? `under ${to}` : 'any';
}

export function describeValue(value: string): string {
  if (value === 'true' || value === 'false') return value === 'true' ? 'Yes' : 'No';
  return shortened(value, 60) || '(empty)';
}

export function RangeFacet({ suggestion: { name, path }, result }: Props): JSX.Element | null {
  const chosen = useParameters().get(name);
  const ranges = (result.ranges ?? []).filter(({ count }) => count > 0);
  if (ranges.length === 0) return null;
  return (
    <fieldset>
      <legend>{labelOf(path)}</legend>
      {ranges.map(({ from, to, count }) => {
        const range = `${from ?? ''}..${to ?? ''}`;
        // One range at a time, since a price would have to lie in both.
        const choose = (checked: boolean): void => go(urlWith({ [name]: checked ? range : '' }));
        return (
          <Choice key={range} checked={range === chosen} count={count} onChange={choose}>
            {describeRange(range)}
          </Choice>
        );
      })}
    </fieldset>
  );
}

interface FacetSearchProps {
  title: string;
  words: string;
  onChange: (words: string) => void;
}

export const FacetSearch = ({ title, words, onChange }: FacetSearchProps): JSX.Element => (
  <TextInput
    class="facet-search"
    aria-label={`Find in ${title}`}
    placeholder="Find…"
    value={words}
    onChange={onChange}
  />
);

export const MoreValues = ({
  title,
  onClick,
}: {
  title: string;
  onClick: () => void;
}): JSX.Element => (
  <button type="button" class="link" aria-label={`More of ${title}`} onClick={onClick}>
    More
  </button>
);

export function ValueFacet({
  suggestion: { name, path },
  result,
  selection,
}: Props): JSX.Element | null {
  const chosen = useParameters().getAll(name);
  const [words, setWords] = useState('');
  const [limit, setLimit] = useState(SHOWN_FACET_VALUES);
  const q = useSettled(words.trim(), 150);

  const asksItself = q !== '' || limit > SHOWN_FACET_VALUES;
  const facets = { own: { path, take: limit + 1, ...(q && { q }) } };
  const request = withMembers(selection, { take: 0, total: false, facets });
  const own = useLoad(request, asksItself && ((signal) => search(request, signal)));
  const values = ((asksItself && own.value?.facets.own) || result).values ?? [];

  // What is ticked stays in sight, even if it is too rare to be listed.
  const counts = new Map<string, number | undefined>(
    values.slice(0, limit).map(({ value, count }) => [String(value), count]),
  );
  for (const value of chosen) if (!counts.has(value)) counts.set(value, undefined);
  if (counts.size === 0 && words === '' && q === '') return null;

  const title = labelOf(path);
  const hasMore = values.length > limit && limit < MAX_VALUES;
  return (
    <fieldset>
      <legend>{title}</legend>
      {(hasMore || asksItself || words) && (
        <FacetSearch title={title} words={words} onChange={setWords} />
      )}
      {[...counts].map(([value, count]) => (
        <Choice
          key={value}
          checked={chosen.includes(value)}
          count={count}
          onChange={() => toggle(name, value)}
        >
          {describeValue(value)}
        </Choice>
      ))}
      {counts.size === 0 && <p class="quiet">None found.</p>}
      {hasMore && (
        <MoreValues
          title={title}
          onClick={() => setLimit(Math.min(limit + MORE_VALUES, MAX_VALUES))}
        />
      )}
      <ErrorNote error={own.error} />
    </fieldset>
  );
}
