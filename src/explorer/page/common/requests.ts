import { useEffect, useRef, useState } from 'preact/hooks';
import { keysEntered } from '../api/key.js';
import type { Page } from '../api/types.js';
import { Store, useStore } from './store.js';

/** How many writes this page has made. All that is shown is read again when it rises. */
export const writes = new Store(0);

export interface Loading<Value> {
  /** The last answer, which stays while the next is awaited, so that nothing flickers. */
  value?: Value;
  error?: unknown;
  /** Whether `value` or `error` belongs to the present key. */
  isCurrent: boolean;
}

/**
 * Loads whenever `key`, which is any JSON, changes, after each write, and with each new API key.
 * A request that has been overtaken is cancelled. While `load` is false, nothing is asked for.
 */
export function useLoad<Value>(
  key: unknown,
  load: false | undefined | ((signal: AbortSignal) => Promise<Value>),
): Loading<Value> {
  const id = JSON.stringify([key, useStore(writes), useStore(keysEntered)]);
  const [result, setResult] = useState<{ id?: string; value?: Value; error?: unknown }>({});
  useEffect(() => {
    if (!load || result.id === id) return;
    const running = new AbortController();
    load(running.signal).then(
      (value) => running.signal.aborted || setResult({ id, value }),
      (error: unknown) => running.signal.aborted || setResult({ id, error }),
    );
    return () => running.abort();
  }, [id, Boolean(load)]);
  const isCurrent = result.id === id;
  return { value: result.value, error: isCurrent ? result.error : undefined, isCurrent };
}

export interface Action {
  /** Does nothing while an earlier run is under way, so a double click writes once. */
  run: (work: () => Promise<void>) => void;
  isBusy: boolean;
  error?: unknown;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ isBusy: false });
  const isRunning = useRef(false);
  function settle(error?: unknown): void {
    isRunning.current = false;
    setState({ isBusy: false, error });
  }
  function run(work: () => Promise<void>): void {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ isBusy: true });
    work().then(() => settle(), settle);
  }
  return { ...state, run };
}

export interface Pages<Item> {
  items: Item[];
  /** Absent after the last page. */
  showMore?: () => void;
  error?: unknown;
}

/** A first page, and the later ones that the user has asked for. A new first page starts over. */
export function usePages<Item>(
  first: Page<Item> | undefined,
  readAfter: (cursor: string) => Promise<Page<Item>>,
): Pages<Item> {
  const [grown, setGrown] = useState<Page<Item> & { first?: Page<Item> }>();
  const { run, error } = useAction();
  const { items = [], next } = (grown?.first === first ? grown : first) ?? {};
  if (!next) return { items };
  const showMore = (): void =>
    run(async () => {
      const page = await readAfter(next);
      setGrown({ first, items: [...items, ...page.items], next: page.next });
    });
  return { items, showMore, error };
}

/** The value, once it has stopped changing. */
export function useSettled<Value>(value: Value, milliseconds: number): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), milliseconds);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
