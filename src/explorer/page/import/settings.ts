/** An import's parameters by name. Those of `map` stand under `map=FIELD`. Empty is the default. */
export type Settings = Record<string, string>;

/** From a report's `suggested`, such as `format=shopify` and `map=sku:Part Number`. */
export function settingsFrom(suggested: string[]): Settings {
  return Object.fromEntries(
    suggested.map((parameter) => {
      const [, name = '', value = ''] = /^(map=[^:]*|[^=]*)[:=](.*)$/s.exec(parameter) ?? [];
      return [name, value];
    }),
  );
}

export function importPath(settings: Settings): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(settings)) {
    if (!value) continue;
    if (name.startsWith('map=')) query.append('map', `${name.slice('map='.length)}:${value}`);
    else query.append(name, value);
  }
  return `imports?${query}`;
}
