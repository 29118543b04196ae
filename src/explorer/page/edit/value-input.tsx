import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Json } from '../api/types.js';
import { Select, TextInput, type Option } from '../common/controls.js';
import { Icon } from '../common/icon.js';
import { isScalar, parseJson } from '../common/json.js';
import { Labelled } from '../common/parts.js';
import { asText } from '../common/wording.js';
import type { Field } from './fields.js';

const LONG_TEXT = 80;

interface Props {
  field: Field;
  value: Json | undefined;
  /** An emptied field gives undefined. */
  onChange: (value: Json | undefined) => void;
  suggestions?: string[];
}

function ListInput({ field, value, onChange, suggestions }: Props): JSX.Element {
  const [typed, setTyped] = useState('');
  const elements = Array.isArray(value) ? value : [];
  function add(): void {
    if (typed.trim() && !elements.includes(typed.trim())) onChange([...elements, typed.trim()]);
    setTyped('');
  }
  function addOnEnter(event: KeyboardEvent): void {
    if (event.key !== 'Enter' || event.isComposing) return;
    event.preventDefault();
    add();
  }
  return (
    <div class="field whole-row">
      <span>{field.label}</span>
      <div class="chips">
        {elements.map((element, index) => (
          <button
            type="button"
            class="chip"
            aria-label={`Remove ${asText(element)} from ${field.label}`}
            onClick={() => onChange(elements.length > 1 ? elements.toSpliced(index, 1) : undefined)}
          >
            {asText(element)}
            <Icon name="close" />
          </button>
        ))}
        <TextInput
          aria-label={`Add to ${field.label}`}
          placeholder="Add…"
          value={typed}
          suggestions={suggestions}
          onChange={setTyped}
          onKeyDown={addOnEnter}
          onBlur={add}
        />
      </div>
    </div>
  );
}

interface JsonProps extends Pick<Props, 'value' | 'onChange'> {
  /** Says what is wrong with a value, if anything is. */
  faultOf?: (value: Json | undefined) => string | undefined;
}

/** While its text is no JSON, the form cannot be sent. */
export function JsonInput({ value, onChange, faultOf }: JsonProps): JSX.Element {
  const [text, setText] = useState(JSON.stringify(value, null, 2) ?? '');
  function onInput({ currentTarget }: { currentTarget: HTMLTextAreaElement }): void {
    const parsed = parseJson(currentTarget.value);
    const isJson = parsed !== undefined || currentTarget.value.trim() === '';
    const fault = isJson
      ? faultOf?.(parsed)
      : 'This is not valid JSON. Check its commas and quotes.';
    currentTarget.setCustomValidity(fault ?? '');
    setText(currentTarget.value);
    if (!fault) onChange(parsed);
  }
  const rows = Math.min(text.split('\n').length, 24);
  return <textarea class="code" rows={rows} spellcheck={false} value={text} onInput={onInput} />;
}

/** It keeps what was typed, since "1.0" would turn into "1" on the way to "1.05". */
function NumberInput({ value, onChange }: Props): JSX.Element {
  const [text, setText] = useState(asText(value));
  function change(typed: string): void {
    setText(typed);
    onChange(typed === '' ? undefined : Number(typed));
  }
  return <TextInput type="number" step="any" value={text} onChange={change} />;
}

function OneOf({ field, value, onChange }: Props): JSX.Element {
  const allowed = field.options ?? [true, false];
  const values = isScalar(value) && !allowed.includes(value) ? [value, ...allowed] : allowed;
  const options = values.map((option): Option => [JSON.stringify(option), asText(option)]);
  return (
    <Select
      value={isScalar(value) ? JSON.stringify(value) : ''}
      options={[['', 'Not set'], ...options]}
      onChange={(chosen) => onChange(parseJson(chosen))}
    />
  );
}

function Text({ value, onChange, suggestions }: Props): JSX.Element {
  const text = asText(value);
  const [isLong] = useState(text.length > LONG_TEXT || text.includes('\n'));
  const change = (typed: string): void => onChange(typed === '' ? undefined : typed);
  if (!isLong) return <TextInput value={text} suggestions={suggestions} onChange={change} />;
  return (
    <textarea rows={3} value={text} onInput={({ currentTarget }) => change(currentTarget.value)} />
  );
}

const INPUTS = { text: Text, number: NumberInput, boolean: OneOf, json: JsonInput };

export function ValueInput(props: Props): JSX.Element {
  const { kind, label, hint, options, isWanted } = props.field;
  if (kind === 'list') return <ListInput {...props} />;
  const Input = options ? OneOf : INPUTS[kind];
  return (
    <Labelled title={label}>
      <Input {...props} />
      {isWanted && props.value === undefined && (
        <small class="wanted">The category asks for this.</small>
      )}
      {hint && <small>{hint}</small>}
    </Labelled>
  );
}
