import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Icon } from '../common/icon.js';
import { go, urlWith, useParameters } from '../common/url.js';
import { focusProduct } from './focus.js';

const TYPING_PAUSE_MS = 150;

export function SearchBox(): JSX.Element {
  const words = useParameters().get('q') ?? '';
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<number>();

  // The URL may change from elsewhere, as by the Back button. What is being typed comes first.
  useLayoutEffect(() => {
    if (input.current && timer.current === undefined) input.current.value = words;
  }, [words]);

  function searchSoon(): void {
    clearTimeout(timer.current);
    timer.current = setTimeout(() => {
      timer.current = undefined;
      const replace = !new URLSearchParams(location.search).has('view');
      go(urlWith({ q: input.current?.value, view: '', sku: '' }), { replace });
    }, TYPING_PAUSE_MS);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== 'ArrowDown' || event.isComposing) return;
    event.preventDefault();
    focusProduct(0);
  }

  return (
    <div class="search" role="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label="Search"
        placeholder="Search by name, SKU or anything else"
        autocomplete="off"
        onInput={searchSoon}
        onKeyDown={onKeyDown}
      />
    </div>
  );
}
