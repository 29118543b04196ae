import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import {
  isHtml,
  isOnlyFormatting,
  RichText,
  sanitisedHtml,
  sanitisedNodes,
} from '../common/rich-text.js';

interface Props {
  title: string;
  text: string;
  onChange: (text: string) => void;
}

/** Edits HTML as the text that it shows. The browser's own shortcuts make it bold or italic. */
function FormattedInput({ title, text, onChange }: Props): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => box.current?.replaceChildren(sanitisedNodes(text)), []);
  function pasteAsText(event: ClipboardEvent): void {
    event.preventDefault();
    // Deprecated, but nothing else inserts text and keeps the browser's own undo.
    document.execCommand('insertText', false, event.clipboardData?.getData('text/plain'));
  }
  return (
    <div
      ref={box}
      class="prose input"
      contentEditable
      role="textbox"
      aria-multiline
      aria-label={title}
      onPaste={pasteAsText}
      onInput={({ currentTarget }) => {
        const isEmpty = !currentTarget.textContent.trim() && !currentTarget.querySelector('img');
        onChange(isEmpty ? '' : sanitisedHtml(currentTarget.innerHTML));
      }}
    />
  );
}

/**
 * HTML that holds more than formatting, such as a video, opens as code, since editing it as
 * formatted text would drop that.
 */
export function DescriptionInput(props: Props): JSX.Element {
  const { title, text, onChange } = props;
  const [isFormatted, setFormatted] = useState(() => isHtml(text) && isOnlyFormatting(text));
  const showsCode = !isFormatted && isHtml(text);
  return (
    <div class="field">
      <span class="toolbar">
        {title}
        {(isFormatted || showsCode) && (
          <button type="button" class="link" onClick={() => setFormatted(!isFormatted)}>
            {isFormatted ? 'Edit the HTML' : 'Edit as formatted text'}
          </button>
        )}
      </span>
      {isFormatted ? (
        <FormattedInput {...props} />
      ) : (
        <textarea
          aria-label={title}
          class={showsCode ? 'code' : undefined}
          rows={showsCode ? 8 : 4}
          value={text}
          onInput={({ currentTarget }) => onChange(currentTarget.value)}
        />
      )}
      {showsCode && !isOnlyFormatting(text) && (
        <small>
          It has styles or embedded content, which editing it as formatted text would drop.
        </small>
      )}
      {showsCode && (
        <details>
          <summary>How it reads</summary>
          <RichText text={text} />
        </details>
      )}
    </div>
  );
}
