import type { JSX } from 'preact';
import { Icon } from '../common/icon.js';
import { go, toggle, urlWith, useParameters } from '../common/url.js';
import { labelOf, shortened } from '../common/wording.js';
import { nameIn, useCatalog } from '../shell/catalog.js';
import { describeRange, describeValue } from './facets.js';
import { GAPS, isChoice, pathOf, withoutChoices } from './query.js';

/** The filters that are in force. A click takes one back. */
export function Chosen(): JSX.Element | null {
  const parameters = useParameters();
  const { categories, collections } = useCatalog();
  const chosen = [...parameters].filter(([name]) => isChoice(name));
  if (chosen.length === 0) return null;

  function describe(name: string, value: string): string {
    if (name === 'category') return nameIn(categories, value);
    if (name === 'collection') return nameIn(collections, value);
    if (name === 'missing') return GAPS.get(value)?.label ?? value;
    if (name === 'where') return `Filter: ${value}`;
    const text = name.startsWith('range.') ? describeRange(value) : describeValue(value);
    return `${labelOf(pathOf(name))}: ${text}`;
  }

  return (
    <div class="chips">
      {chosen.map(([name, value]) => (
        <button
          type="button"
          class="chip"
          aria-label={`Remove ${describe(name, value)}`}
          onClick={() => toggle(name, value)}
        >
          {shortened(describe(name, value), 40)}
          <Icon name="close" />
        </button>
      ))}
      {chosen.length > 1 && (
        <button type="button" class="link" onClick={() => go(urlWith(withoutChoices(parameters)))}>
          Remove all
        </button>
      )}
    </div>
  );
}
