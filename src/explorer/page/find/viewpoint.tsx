import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { Select, type Option } from '../common/controls.js';
import { Labelled } from '../common/parts.js';
import { go, urlWith, useParameters } from '../common/url.js';
import { languageName } from '../common/wording.js';
import { useCatalog } from '../shell/catalog.js';
import { withoutChoices } from './query.js';

/** Whose eyes the catalog is seen with: a storefront's, and a language's. */
export function Viewpoint({ languages }: { languages: string[] }): JSX.Element {
  const parameters = useParameters();
  const { storefronts } = useCatalog();
  const code = parameters.get('storefront') ?? '';
  const locale = parameters.get('locale') ?? '';
  const storefront = storefronts.find((candidate) => candidate.code === code);

  // A language stays on offer in a category that has no translations.
  const seen = useRef(new Set<string>()).current;
  for (const tag of [...languages, ...storefronts.flatMap(({ locales }) => locales), locale])
    if (tag) seen.add(tag);
  const options = (storefront?.locales ?? [...seen]).map((tag): Option => [tag, languageName(tag)]);

  // A storefront refuses the keys and the languages that it does not have.
  const lookThrough = (storefront: string): void =>
    go(urlWith({ ...withoutChoices(parameters), storefront, locale: '', sort: '' }));

  return (
    <>
      {(storefronts.length > 0 || code) && (
        <Labelled title="View">
          <Select
            value={code}
            options={[
              ['', 'Whole catalog'],
              ...storefronts.map(({ code, name }): Option => [code, name]),
            ]}
            onChange={lookThrough}
          />
        </Labelled>
      )}
      {options.length > 0 && (
        <Labelled title="Language">
          <Select
            value={locale || (storefront?.locales[0] ?? '')}
            options={storefront ? options : [['', 'Original'], ...options]}
            onChange={(locale) => go(urlWith({ locale }))}
          />
        </Labelled>
      )}
    </>
  );
}
