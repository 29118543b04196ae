import type { JSX } from 'preact';
import type { ImportReport } from '../api/types.js';
import { Choice, Select, type Option } from '../common/controls.js';
import { member } from '../common/json.js';
import { Headings, Labelled, Table } from '../common/parts.js';
import { asText, labelOf, shortened } from '../common/wording.js';
import { settingsFrom, type Settings } from './settings.js';

/** What a dry run has found out about the file itself. */
export type Outline = Pick<ImportReport, 'columns' | 'firstRows' | 'suggested'> & {
  format?: string;
};

const TARGETS: [setting: string, title: string][] = [
  ['map=sku', 'SKU'],
  ['map=name', 'Name'],
  ['map=price', 'Price'],
  ['map=description', 'Description'],
  ['map=category', 'Category'],
  ['map=parent', 'Parent’s SKU'],
  ['variantsBy', 'Group variants by'],
];

/** Any other format brings its own mapping. */
const PLAIN_FORMATS = ['csv', 'xlsx', 'xls', 'ods', 'json', 'jsonl'];

interface Props {
  outline: Outline;
  settings: Settings;
  onChange: (changes: Settings) => void;
}

function describe(name: string, value: string): string {
  if (name === 'format') return `Read it as a ${labelOf([value])} file`;
  return name === 'columns' ? 'The first row is a product, and not a header' : `${name}: ${value}`;
}

export function Mapping({ outline, settings, onChange }: Props): JSX.Element {
  const { columns, firstRows = [], format, suggested } = outline;
  const options = columns.map((column): Option => [column, shortened(column, 60)]);
  const isKnownLayout = Boolean(format) && !PLAIN_FORMATS.includes(format ?? '');
  const otherSuggestions = Object.entries(settingsFrom(suggested)).filter(
    ([name]) => !TARGETS.some(([setting]) => setting === name),
  );
  return (
    <>
      <div class="first-rows">
        <Table title="The first rows">
          <Headings names={columns.map((column) => column || '(no name)')} />
          <tbody>
            {firstRows.map((cells) => (
              <tr>
                {columns.map((column) => (
                  <td>{shortened(asText(member(cells, column)), 40)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </Table>
      </div>
      {otherSuggestions.map(([name, value]) => (
        <Choice
          checked={settings[name] === value}
          onChange={(checked) => onChange({ [name]: checked ? value : '' })}
        >
          {describe(name, value)}
        </Choice>
      ))}
      {isKnownLayout ? (
        <p class="note">
          This is in the format of {labelOf([format ?? ''])}, so its columns need no mapping.
        </p>
      ) : (
        <>
          <p class="quiet">
            Say which column holds what. “Automatic” goes by the column’s name, and every other
            column becomes a property.
          </p>
          <div class="fields">
            {TARGETS.map(([setting, title]) => (
              <Labelled title={title}>
                <Select
                  value={settings[setting] ?? ''}
                  options={[['', 'Automatic'], ...options]}
                  onChange={(column) => onChange({ [setting]: column })}
                />
              </Labelled>
            ))}
          </div>
        </>
      )}
    </>
  );
}
