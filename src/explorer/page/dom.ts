type Child = Node | string | false | null | undefined;

/** Builds an element. Text becomes text nodes, so nothing from the catalog is ever read as HTML. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return element;
}

export function fill(element: Element, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

export const byId = <Type extends HTMLElement>(id: string): Type =>
  document.getElementById(id) as Type;

export const dialogHead = (dialog: HTMLDialogElement, title: string): HTMLElement =>
  h(
    'div',
    { className: 'top' },
    h('h2', { id: `${dialog.id}-name` }, title),
    h('button', { type: 'button', onclick: () => dialog.close() }, 'Close'),
  );

export const errorNote = (error: unknown): HTMLElement =>
  h('span', { className: 'bad' }, error instanceof Error ? error.message : String(error));

export function asText(value: unknown): string {
  if (typeof value === 'string') return value;
  return Array.isArray(value) && value.every((item) => typeof item !== 'object')
    ? value.join(', ')
    : JSON.stringify(value);
}

export const shortened = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;

/** `engine.numberOfCylinders` reads "engine number of cylinders". */
export const labelOf = (path: string): string =>
  path.replace(/(?<=\p{Ll})(?=\p{Lu})|[._]/gu, ' ').toLowerCase();
