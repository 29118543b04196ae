import { isJsonObject, type Json, type JsonObject, type Path } from '../../json/json.js';
import { invalid, overLimit } from '../../problem.js';
import type { Product } from '../../query/product-fields.js';
import { fold, plainText } from '../../search/plain-text.js';
import { quoted, type Attributes } from './attributes.js';
import { cutSnippet, mark, type MatchedText, type Span, type Tags } from './marking.js';
import type { Hit } from './protocol.schema.js';

/** An item of a grouped search. */
export type Style = Product & { group: { count: number; best: Product } };

/** An entry of `attributesToSnippet`. The empty path stands for every attribute. */
export interface WantedSnippet {
  path: Path;
  words: number;
}

export interface HitOptions {
  query: string;
  tags: Tags;
  snippets: WantedSnippet[];
  ellipsis: string;
}

type Highlight = {
  value: string;
  matchLevel: 'none' | 'partial' | 'full';
  matchedWords: string[];
  fullyHighlighted?: boolean;
};

const OWN_TEXTS = ['name', 'description'];
/** A property of such a name is found only in `group.best`. */
const OWN_MEMBERS = [
  ...OWN_TEXTS,
  ...['objectID', 'image', 'group', '_highlightResult', '_snippetResult'],
];
const MAX_SNIPPETS = 100;
const DEFAULT_SNIPPET_WORDS = 10;
/** Best match reads no more of a text either. */
const MAX_SEARCHED_CHARS = 50_000;
const MAX_SPANS = 200;

/** The entries of `attributesToSnippet`. The longest paths come first, and so overrule `*`. */
export function parseSnippets(
  entries: string[],
  attributes: Attributes,
  pointer: string,
): WantedSnippet[] {
  if (entries.length > MAX_SNIPPETS)
    throw overLimit(pointer, `has ${entries.length} entries; the limit is ${MAX_SNIPPETS}`);
  return entries
    .map((entry) => parseSnippet(entry, attributes, pointer))
    .sort((a, b) => b.path.length - a.path.length);
}

/** Such as `description:20`. */
function parseSnippet(entry: string, attributes: Attributes, pointer: string): WantedSnippet {
  const count = /:(\d+)$/.exec(entry);
  const name = entry.slice(0, count?.index);
  const words = count ? Number(count[1]) : DEFAULT_SNIPPET_WORDS;
  if (words === 0) throw invalid(pointer, `must ask for at least one word of ${quoted(name)}`);
  if (name === '*') return { path: [], words };
  return { path: OWN_TEXTS.includes(name) ? [name] : attributes.pathOf(name, pointer), words };
}

/** `findSpans` gives the places of the words that the query has matched. */
export function toHit(style: Style, options: HitOptions, findSpans: (text: string) => Span[]): Hit {
  const { sku, name, description, group } = style;
  const properties = Object.entries(group.best.properties ?? {}).filter(
    ([key]) => !OWN_MEMBERS.includes(key),
  );
  const attributes: JsonObject = { name, description, ...Object.fromEntries(properties) };
  const image = [...style.media, ...group.best.media].find(({ kind }) => kind === 'image');

  const shownText = (stored: string, path: Path): string =>
    // A name is never HTML, whatever it looks like.
    path[0] === 'name' ? stored : plainText(stored);
  // Searching is the slow part, and a snippet is cut from the same text as its highlight.
  const found = new Map<string, Span[]>();
  const spansIn = (text: string): Span[] => {
    const spans = found.get(text) ?? findSpans(searchedPart(text)).slice(0, MAX_SPANS);
    found.set(text, spans);
    return spans;
  };

  const highlights = mapTexts(attributes, [], (stored, path) => {
    const text = shownText(stored, path);
    return highlightOf({ text, spans: spansIn(text) }, options);
  });
  const snippets = mapTexts(attributes, [], (stored, path) => {
    const wanted = options.snippets.find((one) => one.path.every((key, at) => key === path[at]));
    if (!wanted) return undefined;
    const text = searchedPart(shownText(stored, path));
    const snippet = cutSnippet({ text, spans: spansIn(text) }, wanted.words, options.ellipsis);
    const { value, matchLevel } = highlightOf(snippet, options);
    return { value, matchLevel };
  });

  return {
    objectID: sku,
    ...attributes,
    name,
    description,
    image: image?.url ?? null,
    group,
    _highlightResult: highlights as JsonObject,
    ...(options.snippets.length > 0 && { _snippetResult: (snippets ?? {}) as JsonObject }),
  };
}

const searchedPart = (text: string): string => text.slice(0, MAX_SEARCHED_CHARS).toWellFormed();

function highlightOf({ text, spans }: MatchedText, { query, tags }: HitOptions): Highlight {
  const matchedWords = [...new Set(spans.map(([start, end]) => fold(text.slice(start, end))))];
  const value = mark(text, spans, tags);
  if (spans.length === 0) return { value, matchLevel: 'none', matchedWords };

  const hasEveryWord = matchedWords.length >= new Set(fold(query).match(/\S+/g)).size;
  const marked = spans.map(([start, end]) => text.slice(start, end)).join('');
  const fullyHighlighted = marked.replace(/\s/g, '') === text.replace(/\s/g, '');
  return { value, matchLevel: hasEveryWord ? 'full' : 'partial', matchedWords, fullyHighlighted };
}

/**
 * A value of the same shape, with each scalar converted as text. Nulls, what `convert` declines and
 * what is then empty are left out, since the client expects a text at every end.
 */
function mapTexts(
  value: Json,
  path: Path,
  convert: (text: string, path: Path) => Json | undefined,
): Json | undefined {
  if (value === null) return undefined;
  if (typeof value !== 'object') return convert(String(value), path);
  const members = Object.entries(value).flatMap(([key, child]): [string, Json][] => {
    const converted = mapTexts(child, [...path, key], convert);
    return converted === undefined ? [] : [[key, converted]];
  });
  if (members.length === 0) return undefined;
  return isJsonObject(value) ? Object.fromEntries(members) : members.map(([, child]) => child);
}
