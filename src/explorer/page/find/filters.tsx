import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Choice } from '../common/controls.js';
import { isObject } from '../common/json.js';
import { toggle, useParameters } from '../common/url.js';
import { useCatalog } from '../shell/catalog.js';
import { RangeFacet, ValueFacet } from './facets.js';
import { GAPS } from './query.js';
import { TreeFacet } from './tree-facet.js';
import type { Listing } from './use-listing.js';
import { Viewpoint } from './viewpoint.js';

const narrowScreen = matchMedia('(max-width: 760px)');

function Gaps(): JSX.Element {
  const parameters = useParameters();
  const { categories } = useCatalog();
  const recommends = categories.some(({ schema }) => isObject(schema) && schema['x-recommended']);
  return (
    <fieldset>
      <legend>Needs work</legend>
      {[...GAPS].map(([gap, { label }]) => {
        const checked = parameters.has('missing', gap);
        const findsNothing = checked && gap === 'recommended' && !recommends;
        return (
          <Choice
            checked={checked}
            onChange={() => toggle('missing', gap)}
            hint={findsNothing ? 'No category recommends any fields yet.' : undefined}
          >
            {label}
          </Choice>
        );
      })}
    </fieldset>
  );
}

/** They follow the products in the document, so that the keyboard reaches those first. */
export function Filters({ listing }: { listing: Listing }): JSX.Element {
  const { facets, suggestions, selection, profile } = listing;
  const [isOpen, setOpen] = useState(!narrowScreen.matches);
  useEffect(() => {
    narrowScreen.onchange = () => setOpen(!narrowScreen.matches);
  }, []);
  const isGapTicked = useParameters().has('missing');
  const offersGaps = !selection.storefront && (profile.sample.length > 0 || isGapTicked);
  return (
    <details
      id="filters"
      open={isOpen}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>Filters</summary>
      <Viewpoint languages={profile.languages} />
      <TreeFacet name="category" title="Category" nodes={facets.category?.values ?? []} />
      <TreeFacet name="collection" title="Collection" nodes={facets.collection?.values ?? []} />
      {offersGaps && <Gaps />}
      {suggestions.map((suggestion) => {
        const Facet = suggestion.ranges ? RangeFacet : ValueFacet;
        const result = facets[suggestion.name];
        return result && <Facet key={suggestion.name} {...{ suggestion, result, selection }} />;
      })}
    </details>
  );
}
