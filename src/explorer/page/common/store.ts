import { useLayoutEffect, useState } from 'preact/hooks';

/** A value outside any component. Those that read it with `useStore` follow its changes. */
export class Store<Value> {
  readonly listeners = new Set<() => void>();

  constructor(public value: Value) {}

  set(value: Value): void {
    this.value = value;
    for (const listener of this.listeners) listener();
  }
}

export function useStore<Value>(store: Store<Value>): Value {
  const [, setSeen] = useState(store.value);
  useLayoutEffect(() => {
    const listener = (): void => setSeen(() => store.value);
    store.listeners.add(listener);
    listener();
    return () => store.listeners.delete(listener);
  }, [store]);
  return store.value;
}
