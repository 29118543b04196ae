import { LIMITS } from '../limits.js';
import { Problem } from '../problem.js';
import { recordSheet, type NamedRow } from './record-sheet.js';
import type { Sheet } from './sheet.js';
import type { TextFile } from './text-file.js';
import { streamXml, XmlFault, type Attributes, type XmlListener } from './xml.js';

const ITEM_NAMES = ['item', 'entry', 'listing'];
const PROLOG = /^(?:\s+|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>)*/s;
/** An element counts as this much text, so that an item of empty ones is bounded too. */
const CHARS_OF_ELEMENT = 100;

/** Whether the text begins as RSS or Atom does. */
export const isFeed = (head: string): boolean =>
  /^<(?:\w+:)?(?:rss|feed|RDF)[\s>]/.test(head.replace(PROLOG, ''));

/**
 * A feed as a table, with a row for each item and a column for each element in it. An element
 * inside another gives `shipping.price`, and one that repeats gives `product_type_2`.
 */
export const feedSheet = (text: TextFile): Promise<Sheet> =>
  recordSheet('xml', () => readItems(text));

async function* readItems(text: TextFile): AsyncGenerator<NamedRow[]> {
  const items = new ItemCollector();
  const chunks = streamXml(withoutLeadingSpace(text.chunks()), items);
  try {
    while (!(await chunks.next()).done) yield items.finished.splice(0);
  } catch (error) {
    if (!(error instanceof XmlFault)) throw error;
    throw new Problem(
      'unreadable',
      `The file is not well-formed XML at ${error.message}. Correct it there. ` +
        'Write & as &amp;, and put HTML into CDATA; entities of a DTD are not read.',
    );
  }
}

/** Templates often leave a blank line before the XML declaration. */
async function* withoutLeadingSpace(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let isFirst = true;
  for await (const chunk of chunks) {
    yield isFirst ? chunk.trimStart() : chunk;
    isFirst = false;
  }
}

/** An element of the item that is being read, or the item itself. */
interface Element {
  name: string;
  text: string;
  children: Element[];
}

class ItemCollector implements XmlListener {
  readonly finished: NamedRow[] = [];
  /** From the item down to the innermost open element. */
  private readonly path: Element[] = [];
  private count = 0;
  private chars = 0;

  open(name: string, { href = '' }: Attributes): void {
    if (this.path.length === 0 && !ITEM_NAMES.includes(name)) return;
    if (this.path.length > LIMITS.nesting) this.refuse(`nests past ${LIMITS.nesting} levels`);
    // Atom has a link's address in an attribute.
    const element = { name, text: name === 'link' ? href : '', children: [] };
    this.path.at(-1)?.children.push(element);
    this.path.push(element);
    this.grow(CHARS_OF_ELEMENT);
  }

  text(text: string): void {
    const element = this.path.at(-1);
    if (!element) return;
    element.text += text;
    this.grow(text.length);
    // HTML that was not escaped stays one text.
    for (const outer of this.path.slice(1, -1)) if (isProse(outer)) outer.text += text;
  }

  close(): void {
    const element = this.path.pop();
    if (!element || this.path.length > 0) return;
    const cells = new Map<string, string>();
    addCells(cells, element, '');
    this.finished.push({ number: ++this.count, cells });
    this.chars = 0;
  }

  private grow(chars: number): void {
    this.chars += chars;
    if (this.chars > LIMITS.documentBytes) this.refuse('is over the limit of 2 MiB for one row');
  }

  private refuse(fault: string): never {
    throw new Problem('limit_exceeded', `Item ${this.count + 1} ${fault}. Correct or remove it.`);
  }
}

const isProse = ({ name }: Element): boolean =>
  ['description', 'summary', 'content', 'title'].includes(name);

function addCells(cells: Map<string, string>, parent: Element, prefix: string): void {
  const counts = new Map<string, number>();
  for (const element of parent.children) {
    const text = element.text.trim();
    const isLeaf = element.children.length === 0 || isProse(element);
    // Many feeds give both `title` and `g:title`.
    if (isLeaf && cells.get(prefix + element.name) === text) continue;
    const count = (counts.get(element.name) ?? 0) + 1;
    counts.set(element.name, count);
    const name = prefix + element.name + (count > 1 ? `_${count}` : '');
    if (isLeaf) cells.set(name, text);
    else addCells(cells, element, `${name}.`);
  }
}
