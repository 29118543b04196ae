import type { JSX } from 'preact';
import { Choice, Select } from '../common/controls.js';
import { Labelled } from '../common/parts.js';
import { treeOptions, useCatalog } from '../shell/catalog.js';
import type { Settings } from './settings.js';

const MODES = [
  {
    value: '',
    title: 'Add and update',
    hint: 'New products are added. The others keep whatever the file does not mention.',
  },
  {
    value: 'update',
    title: 'Only update',
    hint: 'A row whose SKU is not in the catalog is reported. Good for a price list.',
  },
  {
    value: 'replace',
    title: 'Add and replace',
    hint: 'Each product becomes exactly its row, and loses what the file does not mention.',
  },
];

const EXTRAS = [
  { name: 'empty', value: 'clear', title: 'An empty cell clears the stored value' },
  {
    name: 'ifUnchanged',
    value: 'true',
    title: 'Refuse rows that were changed here since they were exported',
  },
  {
    name: 'prune',
    value: 'variants',
    title: 'Delete the variants that the file’s products no longer have',
  },
  { name: 'prune', value: 'all', title: 'Delete every product that is not in the file' },
];

interface Props {
  settings: Settings;
  onChange: (changes: Settings) => void;
}

function CategoryChoice({ settings, onChange }: Props): JSX.Element {
  const { categories } = useCatalog();
  return (
    <div class="fields">
      <Labelled title="The file is for">
        <Select
          value={settings.category ?? ''}
          options={[['', 'The whole catalog'], ...treeOptions(categories)]}
          onChange={(category) => onChange({ category })}
        />
        <small>Rows without a category go there, and only its products can count as missing.</small>
      </Labelled>
    </div>
  );
}

export const Mode = ({ settings, onChange }: Props): JSX.Element => (
  <>
    <div role="radiogroup" aria-label="Mode">
      {MODES.map(({ value, title, hint }) => (
        <Choice
          group="mode"
          checked={(settings.mode ?? '') === value}
          hint={hint}
          onChange={() => onChange({ mode: value })}
        >
          {title}
        </Choice>
      ))}
    </div>
    <details>
      <summary>More choices</summary>
      {EXTRAS.map(({ name, value, title }) => (
        <Choice
          checked={settings[name] === value}
          onChange={(checked) => onChange({ [name]: checked ? value : '' })}
        >
          {title}
        </Choice>
      ))}
      <CategoryChoice settings={settings} onChange={onChange} />
    </details>
  </>
);
