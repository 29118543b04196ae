import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

/** A button that unfolds a panel. Escape, or a click or the focus elsewhere, folds it again. */
export function Menu({
  title,
  children,
}: {
  title: string;
  children: ComponentChildren;
}): JSX.Element {
  const menu = useRef<HTMLDetailsElement>(null);
  useEffect(() => {
    const listening = new AbortController();
    const foldIfOutside = ({ target }: Event): void => {
      if (menu.current && !menu.current.contains(target as Node)) menu.current.open = false;
    };
    for (const type of ['pointerdown', 'focusin'])
      addEventListener(type, foldIfOutside, { signal: listening.signal });
    return () => listening.abort();
  }, []);

  function foldOnEscape({ key }: KeyboardEvent): void {
    if (key !== 'Escape' || !menu.current) return;
    menu.current.open = false;
    menu.current.querySelector('summary')?.focus();
  }

  return (
    <details ref={menu} class="menu" onKeyDown={foldOnEscape}>
      <summary class="button">{title}</summary>
      <div>{children}</div>
    </details>
  );
}
