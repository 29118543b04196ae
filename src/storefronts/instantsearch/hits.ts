import { isJsonObject, type Json, type JsonObject, type Path } from '../../json/json.js';
import { invalid } from '../../problem.js';
import type { Product } from '../../query/product-fields.js';
import { fold, plainText } from '../../search/plain-text.js';
import { quoted, type Attributes } from './attributes.js';
import { cutSnippet, mark, type Snippet, type Span, type Tags } from './marking.js';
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
const DEFAULT_SNIPPET_WORDS = 10;
/** Best match reads no more of a text either. */
const MAX_SEARCHED_CHARS = 50_000;
const MAX_SPANS = 200;

/** Such as `description:20`. */
export function parseSnippet(
  entry: string,
  attributes: Attributes,
  pointer: string,
): WantedSnippet {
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

  const withSpans = (stored: string, path: Path): Snippet => {
    // A name is never HTML, whatever it looks like.
    const text = path[0] === 'name' ? stored : plainText(stored);
    return { text, spans: findSpans(text.slice(0, MAX_SEARCHED_CHARS)).slice(0, MAX_SPANS) };
  };
  const highlights = mapTexts(attributes, [], (stored, path) =>
    highlightOf(withSpans(stored, path), options),
  );
  const snippets = mapTexts(attributes, [], (stored, path) => {
    const words = snippetWordsAt(path, options.snippets);
    if (words === undefined) return undefined;
    const { text, spans } = withSpans(stored, path);
    const searched = { text: text.slice(0, MAX_SEARCHED_CHARS).toWellFormed(), spans };
    const { value, matchLevel } = highlightOf(
      cutSnippet(searched, words, options.ellipsis),
      options,
    );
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

/** The entry with the longest path decides, so `description:30` overrules `*:5`. */
function snippetWordsAt(path: Path, snippets: readonly WantedSnippet[]): number | undefined {
  const covering = snippets.filter((wanted) => wanted.path.every((key, at) => key === path[at]));
  return covering.sort((a, b) => b.path.length - a.path.length)[0]?.words;
}

function highlightOf({ text, spans }: Snippet, { query, tags }: HitOptions): Highlight {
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
