import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { JsonObject, Product } from '../api/types.js';
import { Select, TextInput, type Option } from '../common/controls.js';
import { pointerOf, valueAt, withValue } from '../common/json.js';
import { Labelled, Section } from '../common/parts.js';
import { isBookkeeping } from '../common/property-kinds.js';
import { keyOf, labelOf } from '../common/wording.js';
import { textsInUse, type Profile } from '../find/profile.js';
import { lineageOf, useCatalog } from '../shell/catalog.js';
import { fieldsOf, kindInUse, type Field, type Kind } from './fields.js';
import { ValueInput } from './value-input.js';

export const KIND_OPTIONS: Option[] = [
  ['text', 'Text'],
  ['number', 'Number'],
  ['boolean', 'Yes or no'],
  ['list', 'List'],
];

function AddProperty({
  profile,
  onAdd,
}: {
  profile: Profile;
  onAdd: (field: Field) => void;
}): JSX.Element {
  const [name, setName] = useState('');
  const [kind, setKind] = useState<Kind>('text');
  const known = profile.paths.find(
    ({ path }) => labelOf(path).toLowerCase() === name.trim().toLowerCase(),
  );
  function add(): void {
    const path = known?.path ?? [keyOf(name)];
    onAdd({ path, label: labelOf(path), kind: known ? kindInUse(known) : kind });
    setName('');
  }
  return (
    <div class="row">
      <Labelled title="Another property">
        <TextInput
          placeholder="Such as Material"
          value={name}
          suggestions={profile.paths.map(({ path }) => labelOf(path))}
          onChange={setName}
        />
      </Labelled>
      {name && !known && (
        <Select
          name="Its kind"
          value={kind}
          options={KIND_OPTIONS}
          onChange={(chosen) => setKind(chosen as Kind)}
        />
      )}
      <button type="button" disabled={name.trim() === ''} onClick={add}>
        Add property
      </button>
    </div>
  );
}

interface Props {
  category: string | null;
  properties: JsonObject;
  profile: Profile;
  variants: Product[];
  onChange: (properties: JsonObject) => void;
}

export function PropertiesForm({
  category,
  properties,
  profile,
  variants,
  onChange,
}: Props): JSX.Element {
  const { categories } = useCatalog();
  // A field stays when it is emptied, so the form goes by what the product held at first.
  const [atFirst] = useState(properties);
  const [added, setAdded] = useState<Field[]>([]);
  const offered = useMemo(() => {
    const schemas = lineageOf(categories, category).map(({ schema }) => schema);
    return fieldsOf({ ...atFirst, ...properties }, schemas, profile.paths);
  }, [category, categories, profile]);

  // An empty field for what every variant has of its own would invite an edit without effect.
  const onVariants = offered.filter(
    ({ path, isWanted }) =>
      !isWanted &&
      variants.length > 0 &&
      valueAt(atFirst, path) === undefined &&
      variants.every((variant) => valueAt(variant.properties, path) !== undefined),
  );
  const own = offered.filter((field) => !onVariants.includes(field));
  const byPointer = new Map([...added, ...own].map((field) => [pointerOf(field.path), field]));
  const isAdded = ({ path }: Field): boolean =>
    added.some((field) => pointerOf(field.path) === pointerOf(path));
  const fields = [...byPointer.values()].sort((a, b) => Number(isAdded(a)) - Number(isAdded(b)));
  const isMinor = (field: Field): boolean =>
    isBookkeeping(field.path) && !field.isWanted && !isAdded(field);
  const minor = fields.filter(isMinor);

  const input = (field: Field): JSX.Element => (
    <ValueInput
      key={pointerOf(field.path)}
      field={field}
      value={valueAt(properties, field.path)}
      suggestions={textsInUse(profile, field.path)}
      onChange={(value) => onChange(withValue(properties, field.path, value))}
    />
  );
  return (
    <Section title="Properties">
      {onVariants.length > 0 && (
        <small>Set on each variant: {onVariants.map(({ label }) => label).join(', ')}.</small>
      )}
      <div class="fields">{fields.filter((field) => !isMinor(field)).map(input)}</div>
      {minor.length > 0 && (
        <details>
          <summary>{minor.length} more</summary>
          <div class="fields">{minor.map(input)}</div>
        </details>
      )}
      <AddProperty profile={profile} onAdd={(field) => setAdded([...added, field])} />
    </Section>
  );
}
