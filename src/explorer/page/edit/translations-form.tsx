import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Content, JsonObject } from '../api/types.js';
import { TextInput } from '../common/controls.js';
import { isObject, keysOf, member, valueAt, withValue } from '../common/json.js';
import { Labelled, Section } from '../common/parts.js';
import { byImportance, isBookkeeping } from '../common/property-kinds.js';
import { asText, labelOf, languageName } from '../common/wording.js';
import { useCatalog } from '../shell/catalog.js';
import { DescriptionInput } from './description-input.js';

const LANGUAGE_TAG = /^[a-z]{2,3}([-_][a-z\d]{2,8})*$/i;

interface Props {
  content: Content;
  onChange: (properties: JsonObject) => void;
}

function Translation({ tag, content, onChange }: Props & { tag: string }): JSX.Element {
  const { name, properties } = content;
  const language = languageName(tag);
  const held = valueAt(properties, ['translations', tag]);
  const [atFirst] = useState(isObject(held) ? held : {});
  const keys = keysOf(atFirst, properties)
    .filter((key) => typeof (member(atFirst, key) ?? member(properties, key)) === 'string')
    .filter((key) => key !== 'name' && key !== 'description' && !isBookkeeping([key]))
    .sort((a, b) => byImportance([a], [b]));
  const textOf = (key: string): string => asText(member(held, key));
  const change = (key: string) => (text: string) =>
    onChange(withValue(properties, ['translations', tag, key], text || undefined));
  return (
    <div class="stack">
      <Labelled title={`Name in ${language}`}>
        <TextInput placeholder={name} value={textOf('name')} onChange={change('name')} />
      </Labelled>
      <DescriptionInput
        title={`Description in ${language}`}
        text={textOf('description')}
        onChange={change('description')}
      />
      <div class="fields">
        {keys.map((key) => (
          <Labelled key={key} title={`${labelOf([key])} in ${language}`}>
            <TextInput
              placeholder={asText(member(properties, key))}
              value={textOf(key)}
              onChange={change(key)}
            />
          </Labelled>
        ))}
      </div>
    </div>
  );
}

export function TranslationsForm({
  languages,
  ...props
}: Props & { languages: string[] }): JSX.Element {
  const { storefronts } = useCatalog();
  const { translations } = props.content.properties;
  const translated = isObject(translations) ? Object.keys(translations) : [];
  const [atFirst] = useState(translated);
  const [added, setAdded] = useState<string[]>([]);
  const [typed, setTyped] = useState('');
  const tags = new Set([
    ...atFirst,
    ...languages,
    ...storefronts.flatMap(({ locales }) => locales),
    ...added,
  ]);
  function add(): void {
    setAdded([...added, typed.trim()]);
    setTyped('');
  }
  return (
    <Section title="Translations">
      {[...tags].map((tag) => (
        <details key={tag} class="panel" open={added.includes(tag) || undefined}>
          <summary>
            {languageName(tag)}{' '}
            {!translated.includes(tag) && <span class="quiet">not translated</span>}
          </summary>
          <Translation tag={tag} {...props} />
        </details>
      ))}
      <div class="row">
        <Labelled title="Another language">
          <TextInput
            placeholder="Its code, such as fr or de-AT"
            value={typed}
            onChange={setTyped}
          />
        </Labelled>
        <button type="button" disabled={!LANGUAGE_TAG.test(typed.trim())} onClick={add}>
          Add language
        </button>
      </div>
    </Section>
  );
}
