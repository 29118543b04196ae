import DOMPurify from 'dompurify';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { isPictureUrl, isWebUrl } from './picture.js';

/** Formatting only: nothing that runs, embeds, takes input, or borrows the page's own styles. */
const FORMATTING = {
  ALLOWED_TAGS: [
    ...['p', 'div', 'span', 'br', 'hr', 'blockquote', 'pre', 'code', 'a', 'img'],
    ...['b', 'strong', 'i', 'em', 'u', 's', 'small', 'sub', 'sup'],
    ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6', 'ul', 'ol', 'li', 'dl', 'dt', 'dd'],
    ...['table', 'caption', 'thead', 'tbody', 'tfoot', 'tr', 'th', 'td'],
  ],
  ALLOWED_ATTR: ['href', 'target', 'rel', 'src', 'alt', 'title', 'colspan', 'rowspan'],
  ALLOW_DATA_ATTR: false,
  ALLOW_ARIA_ATTR: false,
};

export const isHtml = (text: string): boolean => /<\/?[a-z][^<>]*>|&(#\d+|[a-z]+);/i.test(text);

export const sanitisedHtml = (html: string): string => DOMPurify.sanitize(html, FORMATTING);

/** Whether sanitising leaves this HTML as it is. */
export function isOnlyFormatting(html: string): boolean {
  const template = document.createElement('template');
  template.innerHTML = html;
  const images = [...template.content.querySelectorAll('img')];
  return images.every(isShowable) && sanitisedHtml(html).trim() === template.innerHTML.trim();
}

const isShowable = (image: Element): boolean => isPictureUrl(image.getAttribute('src') ?? '');

/** The nodes belong to a document that loads nothing, until they are put on the page. */
export function sanitisedNodes(html: string): DocumentFragment {
  const content =
    DOMPurify.sanitize(html, { ...FORMATTING, RETURN_DOM_FRAGMENT: true }) ??
    new DocumentFragment();
  for (const image of content.querySelectorAll('img')) {
    if (!isShowable(image)) image.remove();
  }
  // A description's headings lie below the dialog's own.
  for (const heading of content.querySelectorAll('h1, h2, h3, h4, h5, h6')) {
    if (heading.textContent.trim()) heading.setAttribute('aria-level', '3');
    else heading.setAttribute('role', 'none');
  }
  return content;
}

function forDisplay(html: string): DocumentFragment {
  const content = sanitisedNodes(html);
  for (const link of content.querySelectorAll('a')) {
    const leadsSomewhere = isWebUrl(link.getAttribute('href') ?? '') && link.textContent.trim();
    if (leadsSomewhere) Object.assign(link, { target: '_blank', rel: 'noreferrer' });
    else link.replaceWith(...link.childNodes);
  }
  for (const image of content.querySelectorAll('img')) {
    Object.assign(image, { referrerPolicy: 'no-referrer', alt: image.alt });
    image.onerror = () => image.remove();
  }
  return content;
}

/** A description, which may be plain text or a shop's HTML. */
export function RichText({ text }: { text: string }): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    // Some exports write a line break as a backslash and an n.
    const lines = text.replaceAll('\\n', isHtml(text) ? '<br>' : '\n');
    element.current?.replaceChildren(isHtml(text) ? forDisplay(lines) : lines);
  }, [text]);
  return <div ref={element} class={isHtml(text) ? 'prose' : 'prose lines'} />;
}
