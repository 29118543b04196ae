import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

export type Option = [value: string, label: string];

interface SelectProps {
  value: string;
  options: Option[];
  onChange: (value: string) => void;
  /** Only where no label stands around it. */
  name?: string;
  required?: boolean;
}

export const Select = ({ value, options, onChange, name, required }: SelectProps): JSX.Element => (
  <select
    aria-label={name}
    required={required}
    value={value}
    onChange={({ currentTarget }) => onChange(currentTarget.value)}
  >
    {options.map(([option, label]) => (
      <option key={option} value={option}>
        {label}
      </option>
    ))}
  </select>
);

type TextProps = Omit<JSX.InputHTMLAttributes<HTMLInputElement>, 'onChange'> & {
  onChange: (text: string) => void;
  suggestions?: string[];
};

export function TextInput({ onChange, suggestions = [], ...attributes }: TextProps): JSX.Element {
  const listId = useId();
  return (
    <>
      <input
        autocomplete="off"
        {...(suggestions.length > 0 && { list: listId })}
        {...attributes}
        onInput={({ currentTarget }) => onChange(currentTarget.value)}
      />
      {suggestions.length > 0 && (
        <datalist id={listId}>
          {suggestions.map((text) => (
            <option value={text} />
          ))}
        </datalist>
      )}
    </>
  );
}

interface ChoiceProps {
  /** With the name of a group it is a radio button, and otherwise a checkbox. */
  group?: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
  count?: number;
  hint?: string;
  children: ComponentChildren;
}

export const Choice = ({
  group,
  checked,
  onChange,
  count,
  hint,
  children,
}: ChoiceProps): JSX.Element => (
  <label class="choice">
    <input
      type={group ? 'radio' : 'checkbox'}
      name={group}
      checked={checked}
      onChange={({ currentTarget }) => onChange(currentTarget.checked)}
    />
    <span>
      {children}
      {hint && <small>{hint}</small>}
    </span>
    {count !== undefined && <span class="count">{count.toLocaleString()}</span>}
  </label>
);

/** For a form's `onSubmit`. The page handles every form itself. */
export const submitting =
  (handle: () => void) =>
  (event: Event): void => {
    event.preventDefault();
    handle();
  };
