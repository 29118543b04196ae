import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { FacetValue } from '../api/types.js';
import { Choice } from '../common/controls.js';
import { go, urlWith, useParameters } from '../common/url.js';
import { nodeName } from '../common/wording.js';
import { FacetSearch, MoreValues } from './facets.js';

const SHOWN_NODES = 8;

interface Props {
  name: 'category' | 'collection';
  title: string;
  nodes: FacetValue[];
}

/** The top of the tree, unfolded down to the children of the chosen node. */
export function TreeFacet({ name, title, nodes }: Props): JSX.Element | null {
  const chosen = useParameters().getAll(name);
  const [words, setWords] = useState('');
  const [showsAll, setShowsAll] = useState(false);
  if (nodes.length === 0) return null;

  const parents = new Map(nodes.map(({ value, parent }) => [String(value), parent ?? null]));
  const unfolded = new Set(chosen);
  // A set's loop also visits what is added meanwhile, so this climbs to the top.
  for (const code of unfolded) unfolded.add(parents.get(code) ?? code);

  const childrenOf = (code: string | null): FacetValue[] =>
    nodes.filter(({ parent }) => (parent ?? null) === code).sort((a, b) => b.count - a.count);

  function choose(code: string, checked: boolean): void {
    setWords('');
    go(urlWith({ [name]: checked ? code : (parents.get(code) ?? '') }));
  }

  function list(level: FacetValue[]): JSX.Element {
    const shown = level.filter(
      ({ value }, index) => showsAll || index < SHOWN_NODES || unfolded.has(String(value)),
    );
    return (
      <ul class="tree">
        {shown.map(({ value, name: label, count }) => {
          const code = String(value);
          const children = unfolded.has(code) && !words ? childrenOf(code) : [];
          return (
            <li key={code}>
              <Choice
                checked={chosen.includes(code)}
                count={count}
                onChange={(checked) => choose(code, checked)}
              >
                {nodeName(code, label)}
              </Choice>
              {children.length > 0 && list(children)}
            </li>
          );
        })}
        {shown.length < level.length && (
          <li>
            <MoreValues title={title} onClick={() => setShowsAll(true)} />
          </li>
        )}
      </ul>
    );
  }

  const sought = words.trim().toLowerCase();
  const top = words
    ? nodes.filter((node) => nodeName(String(node.value), node.name).toLowerCase().includes(sought))
    : childrenOf(null);
  return (
    <fieldset>
      <legend>{title}</legend>
      {(nodes.length > SHOWN_NODES || words) && (
        <FacetSearch title={title} words={words} onChange={setWords} />
      )}
      {top.length > 0 ? list(top) : <p class="quiet">None found.</p>}
    </fieldset>
  );
}
