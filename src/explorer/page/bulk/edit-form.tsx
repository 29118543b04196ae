import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Select, TextInput, type Option } from '../common/controls.js';
import { pathOfPointer, pointerOf } from '../common/json.js';
import { Labelled } from '../common/parts.js';
import { byImportance } from '../common/property-kinds.js';
import { keyOf, labelOf } from '../common/wording.js';
import { kindInUse, type Kind } from '../edit/fields.js';
import { KIND_OPTIONS } from '../edit/properties-form.js';
import { ValueInput } from '../edit/value-input.js';
import { pricePathOf, textsInUse, type Profile } from '../find/profile.js';
import { treeOptions, useCatalog } from '../shell/catalog.js';
import { OPERATIONS, type Edit, type Operation } from './edits.js';

/** No pointer looks like this. */
const OTHER = 'other';

const ROUNDINGS: Option[] = [
  ['2', 'Two decimals'],
  ['1', 'One decimal'],
  ['0', 'Whole numbers'],
];

export const startOf = (operation: Operation, profile: Profile): Edit => ({
  operation,
  path: operation === 'raise' ? pricePathOf(profile) : undefined,
  percent: '',
  places: '2',
  from: '',
  to: '',
});

interface Props {
  edit: Edit;
  profile: Profile;
  onChange: (edit: Edit) => void;
}

function PropertyChoice({ edit, profile, onChange }: Props): JSX.Element {
  const [isOther, setOther] = useState(false);
  const options = profile.paths
    .filter(({ types }) => edit.operation !== 'raise' || types.number)
    .filter(({ types }) => edit.operation !== 'replace' || (types.string ?? types.array))
    .map(({ path }) => path)
    .sort(byImportance)
    .map((path): Option => [pointerOf(path), labelOf(path)]);
  function choose(pointer: string): void {
    setOther(pointer === OTHER);
    const path = pointer.startsWith('/') ? pathOfPointer(pointer) : undefined;
    onChange({ ...edit, path, value: undefined });
  }
  return (
    <>
      <Labelled title="Property">
        <Select
          required
          value={isOther ? OTHER : pointerOf(edit.path ?? [])}
          options={[['', 'Choose…'], ...options, [OTHER, 'Another…']]}
          onChange={choose}
        />
      </Labelled>
      {isOther && (
        <Labelled title="Its name">
          <TextInput
            required
            onChange={(name) =>
              onChange({ ...edit, path: name.trim() ? [keyOf(name)] : undefined })
            }
          />
        </Labelled>
      )}
    </>
  );
}

function NewValue({ edit, profile, onChange }: Props): JSX.Element | null {
  const [chosenKind, setKind] = useState<Kind>('text');
  const { path } = edit;
  if (!path) return null;
  const known = profile.paths.find((entry) => pointerOf(entry.path) === pointerOf(path));
  const kind = known ? kindInUse(known) : chosenKind;
  function changeKind(chosen: string): void {
    setKind(chosen as Kind);
    onChange({ ...edit, value: undefined });
  }
  return (
    <>
      {!known && (
        <Labelled title="Its kind">
          <Select value={kind} options={KIND_OPTIONS} onChange={changeKind} />
        </Labelled>
      )}
      <ValueInput
        key={known ? pointerOf(path) : kind}
        field={{ path, kind, label: 'New value' }}
        value={edit.value}
        suggestions={textsInUse(profile, path)}
        onChange={(value) => onChange({ ...edit, value })}
      />
    </>
  );
}

export function EditForm(props: Props): JSX.Element {
  const { edit, profile, onChange } = props;
  const { operation, path } = edit;
  const { categories } = useCatalog();
  const change = (name: keyof Edit) => (text: string) => onChange({ ...edit, [name]: text });
  const inUse = path && operation === 'replace' ? textsInUse(profile, path) : [];
  return (
    <div class="fields">
      <Labelled title="What to do">
        <Select
          value={operation}
          options={Object.entries(OPERATIONS)}
          onChange={(chosen) => onChange(startOf(chosen as Operation, profile))}
        />
      </Labelled>
      {operation === 'category' ? (
        <Labelled title="Category">
          <Select
            required
            value={edit.to}
            options={[['', 'Choose…'], ...treeOptions(categories)]}
            onChange={change('to')}
          />
        </Labelled>
      ) : (
        <PropertyChoice key={operation} {...props} />
      )}
      {operation === 'set' && <NewValue {...props} />}
      {operation === 'raise' && (
        <>
          <Labelled title="Percent">
            <TextInput
              type="number"
              step="any"
              min={-100}
              required
              placeholder="5, or -10 to lower"
              value={edit.percent}
              onChange={change('percent')}
            />
          </Labelled>
          <Labelled title="Round to">
            <Select value={edit.places} options={ROUNDINGS} onChange={change('places')} />
          </Labelled>
        </>
      )}
      {operation === 'replace' && (
        <Labelled title="Old value">
          <TextInput required value={edit.from} suggestions={inUse} onChange={change('from')} />
        </Labelled>
      )}
      {(operation === 'replace' || operation === 'move') && (
        <Labelled title={operation === 'move' ? 'New name' : 'New value'}>
          <TextInput required value={edit.to} suggestions={inUse} onChange={change('to')} />
        </Labelled>
      )}
    </div>
  );
}
