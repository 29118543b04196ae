import { SaxesParser } from 'saxes';
import { LIMITS } from '../limits.js';
import { Problem } from '../problem.js';

export type Attributes = Record<string, string | undefined>;

/** Names come without their namespace prefix, which some writers use and others do not. */
export interface XmlListener {
  open(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

const MAX_XML_RUN = 8 * LIMITS.documentBytes;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/**
 * Feeds a text to `listener`, and yields after each chunk. The parser knows only XML's five own
 * entities. It reads no DTD, so it neither expands nor fetches anything, and any other is an error.
 */
export async function* streamXml(
  chunks: AsyncIterable<string>,
  listener: XmlListener,
): AsyncGenerator<void> {
  const parser = new SaxesParser();
  let charsSinceTag = 0;
  parser.on('opentag', ({ name, attributes }) => {
    charsSinceTag = 0;
    listener.open(localName(name), attributes);
  });
  parser.on('closetag', ({ name }) => listener.close?.(localName(name)));
  parser.on('text', (text) => listener.text?.(text));
  parser.on('cdata', (text) => listener.text?.(text));
  parser.on('error', ({ message }) => {
    throw new XmlFault(parser.line, message.replace(/^\d+:\d+: |\.$/g, ''));
  });

  for await (const chunk of chunks) {
    charsSinceTag += chunk.length;
    if (charsSinceTag > MAX_XML_RUN)
      throw new Problem('too_large', 'A value is over the limit of 2 MiB for one row.');
    parser.write(chunk);
    yield;
  }
  parser.close();
}

export class XmlFault extends Error {
  constructor(line: number, reason: string) {
    super(`line ${line}: ${reason}`);
  }
}
