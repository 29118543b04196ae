import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { Icon } from './icon.js';

interface Props {
  title: string;
  /** Asked for by Escape and by the button. The dialog stays until it is no longer rendered. */
  onClose: () => void;
  size?: 'small' | 'medium' | 'large';
  actions?: ComponentChildren;
  children: ComponentChildren;
}

/** The browser keeps the focus inside a modal dialog. It returns to where it was afterwards. */
export function Dialog({ title, onClose, size = 'medium', actions, children }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);

  // A control that had the focus may be gone, such as the link that led to another product.
  useLayoutEffect(() => {
    if (document.activeElement === document.body) dialog.current?.querySelector('h2')?.focus();
  });

  function onCancel(event: Event): void {
    if (event.target !== dialog.current) return;
    event.preventDefault();
    onClose();
  }

  // Browsers let a page refuse Escape only once in a row, and then close the dialog anyway.
  function reopen(): void {
    if (dialog.current?.isConnected && !dialog.current.open) dialog.current.showModal();
  }

  return (
    <dialog
      ref={dialog}
      class={size}
      aria-labelledby={titleId}
      onCancel={onCancel}
      onClose={reopen}
    >
      <div class="dialog-head">
        <h2 id={titleId} tabIndex={-1}>
          {title}
        </h2>
        {actions}
        <button type="button" class="plain" aria-label="Close" onClick={onClose}>
          <Icon name="close" />
        </button>
      </div>
      <div class="dialog-body">{children}</div>
    </dialog>
  );
}
