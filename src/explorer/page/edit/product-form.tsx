import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Content, Json, Product } from '../api/types.js';
import { Select, TextInput } from '../common/controls.js';
import { Icon } from '../common/icon.js';
import { isObject, member } from '../common/json.js';
import { Labelled } from '../common/parts.js';
import { useLoad } from '../common/requests.js';
import { NO_PROFILE, readProfile } from '../find/profile.js';
import { nameIn, treeOptions, useCatalog } from '../shell/catalog.js';
import { DescriptionInput } from './description-input.js';
import { MediaForm } from './media-form.js';
import { PropertiesForm } from './properties-form.js';
import { TranslationsForm } from './translations-form.js';
import { JsonInput } from './value-input.js';

export const BLANK: Content = {
  sku: '',
  name: '',
  description: null,
  category: null,
  parent: null,
  collections: [],
  media: [],
  properties: {},
};

interface Props {
  content: Content;
  variants?: Product[];
  onChange: (content: Content) => void;
}

/** Only what the form needs in order to show it. The server checks the rest. */
function shapeFault(value: Json | undefined): string | undefined {
  if (!isObject(value)) return 'A product is a JSON object.';
  const isText = (inner: Json | undefined): boolean => typeof inner === 'string';
  const { sku, name, description, category, parent, collections, media, properties } = value;
  if (!isText(sku) || !isText(name)) return '"sku" and "name" must be text.';
  if (![description, category, parent].every((inner) => inner === null || isText(inner)))
    return '"description", "category" and "parent" must be text or null.';
  if (!Array.isArray(collections) || !collections.every(isText))
    return '"collections" must be a list of codes.';
  if (!Array.isArray(media) || !media.every((medium) => isText(member(medium, 'url'))))
    return '"media" must be a list of objects, each with a "url".';
  return isObject(properties) ? undefined : '"properties" must be an object.';
}

function Collections({ content, onChange }: Props): JSX.Element | null {
  const { collections } = useCatalog();
  const options = useMemo(() => treeOptions(collections), [collections]);
  const chosen = content.collections;
  if (options.length === 0) return null;
  return (
    <div class="field">
      <span>Collections</span>
      <div class="chips">
        {chosen.map((code, index) => (
          <button
            type="button"
            class="chip"
            aria-label={`Remove from ${nameIn(collections, code)}`}
            onClick={() => onChange({ ...content, collections: chosen.toSpliced(index, 1) })}
          >
            {nameIn(collections, code)}
            <Icon name="close" />
          </button>
        ))}
        <Select
          name="Add to a collection"
          value=""
          options={[['', 'Add…'], ...options.filter(([code]) => !chosen.includes(code))]}
          onChange={(code) => onChange({ ...content, collections: [...chosen, code] })}
        />
      </div>
    </div>
  );
}

function Fields({ content, variants = [], onChange }: Props): JSX.Element {
  const { categories } = useCatalog();
  const categoryOptions = useMemo(() => treeOptions(categories), [categories]);
  const { sku, name, category, description, media, properties } = content;
  const profile = useLoad(category, (signal) => readProfile(category, signal)).value ?? NO_PROFILE;
  const change = (part: Partial<Content>): void => onChange({ ...content, ...part });
  return (
    <>
      <div class="stack">
        <Labelled title="Name">
          <TextInput required autofocus value={name} onChange={(name) => change({ name })} />
        </Labelled>
        <div class="fields">
          <Labelled title="SKU">
            <TextInput value={sku} onChange={(sku) => change({ sku })} />
          </Labelled>
          <Labelled title="Category">
            <Select
              value={category ?? ''}
              options={[['', 'None'], ...categoryOptions]}
              onChange={(code) => change({ category: code || null })}
            />
          </Labelled>
        </div>
        <Collections content={content} onChange={onChange} />
        <DescriptionInput
          title="Description"
          text={description ?? ''}
          onChange={(text) => change({ description: text || null })}
        />
      </div>
      <PropertiesForm
        {...{ category, properties, profile, variants }}
        onChange={(properties) => change({ properties })}
      />
      <MediaForm media={media} onChange={(media) => change({ media })} />
      <TranslationsForm
        content={content}
        languages={profile.languages}
        onChange={(properties) => change({ properties })}
      />
    </>
  );
}

export function ProductForm({ content, variants, onChange }: Props): JSX.Element {
  const [showsJson, setShowsJson] = useState(false);
  function switchMode({ currentTarget }: { currentTarget: HTMLButtonElement }): void {
    // JSON with a mistake in it would be lost.
    if (!showsJson || currentTarget.form?.reportValidity()) setShowsJson(!showsJson);
  }
  return (
    <div class="stack wide">
      {showsJson ? (
        <Labelled title="The product as JSON">
          <JsonInput
            value={content}
            faultOf={shapeFault}
            onChange={(value) => onChange(value as Content)}
          />
        </Labelled>
      ) : (
        <Fields content={content} variants={variants} onChange={onChange} />
      )}
      <button type="button" class="link" onClick={switchMode}>
        {showsJson ? 'Back to the form' : 'Edit as JSON'}
      </button>
    </div>
  );
}
