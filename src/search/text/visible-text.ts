import { Parser } from 'htmlparser2';

/** Only what is surely markup, so that `Cable <USB>` keeps its last word. */
const MARKUP = /<\/[a-z]|<(?:br|hr|p|li|img|meta|div|span)\b|<[a-z]+ [a-z-]+=|<!--|&#?\w+;/i;
const URLS = /\b(?:(?:https?|ftp|gid):\/\/|www\.|mailto:|data:\w+\/)[^\s<>"]+/gi;
/** A whole value such as `//cdn.example/a` or `files/banner.jpg`. */
const FILE_ADDRESS = /^(?:\/\/\S+|\S+\.(?:jpe?g|png|gif|webp|avif|svg|pdf|mp4)(?:\?\S*)?)$/i;

const HIDDEN_TAGS = new Set(['script', 'style', 'template', 'title']);
const HIDING_TAG = new RegExp(`<(?:${[...HIDDEN_TAGS].join('|')})\\b`, 'i');
/** These may stand inside a word. Any other tag divides two words. */
const INLINE_TAGS = new Set('a b em font i mark small span strong sub u wbr'.split(' '));

const MAX_SOURCE_CHARS = 300_000;
export const MAX_TEXT_CHARS = 50_000;

/** What a shopper would read of a stored text: no markup and no addresses. */
export function visibleText(stored: string): string {
  const source = stored.slice(0, MAX_SOURCE_CHARS);
  if (FILE_ADDRESS.test(source)) return '';
  const text = MARKUP.test(source) ? htmlToText(source) : source;
  return text.replace(URLS, ' ').slice(0, MAX_TEXT_CHARS);
}

/** No one hides a part of a name, so a name with such a tag means it as it stands. */
export const isLiteralName = (name: string): boolean => HIDING_TAG.test(name);

/** The text that HTML shows, on one line. Any other text stays as it is. */
export function plainText(stored: string): string {
  if (!MARKUP.test(stored)) return stored;
  return htmlToText(stored.slice(0, MAX_SOURCE_CHARS)).replace(/\s+/g, ' ').trim();
}

/** Puts spaces in the place of tags and entities, so that every word stays where it is. */
export function blankMarkup(text: string): string {
  if (!MARKUP.test(text) || isLiteralName(text)) return text;
  return text.replace(/<[^<>]*>|&#?\w+;/g, (markup) => ' '.repeat(markup.length));
}

function htmlToText(html: string): string {
  let text = '';
  let hiddenDepth = 0;
  const onTag = (name: string, step: 1 | -1): void => {
    if (HIDDEN_TAGS.has(name)) hiddenDepth += step;
    if (!INLINE_TAGS.has(name)) text += ' ';
  };
  new Parser({
    onopentagname: (name) => onTag(name, 1),
    onclosetag: (name) => onTag(name, -1),
    ontext: (part) => {
      if (hiddenDepth === 0) text += part;
    },
  }).end(html);
  return text;
}
