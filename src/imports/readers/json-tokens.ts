import { getManyValues, isMany, none } from 'stream-chain/defs.js';
import { jsonParser, type Token } from 'stream-json/core/parser.js';
import { jsonVerifier, type VerifierError } from 'stream-json/core/utils/verifier.js';
import { LIMITS } from '../../limits.js';
import { messageOf, Problem } from '../../problem.js';
import type { TextFile } from '../../formats/text-file.js';

export type { Token };

/** A JSON file's tokens. Numbers come as they are written, so that none is rounded unseen. */
export async function* jsonTokens(text: TextFile): AsyncGenerator<Token[]> {
  const parse = jsonParser({ streamValues: false, maxPackedLength: 8 * LIMITS.documentBytes });
  try {
    for await (const chunk of withEnd(text)) {
      const tokens = parse(chunk);
      if (isMany(tokens)) yield getManyValues(tokens);
    }
  } catch (error) {
    if (error instanceof Problem || (error as Error).name === 'AbortError') throw error;
    if (/maxPackedLength/.test(messageOf(error)))
      throw new Problem('too_large', 'A value is over the limit of 2 MiB for one row.');
    if (/maxDepth/.test(messageOf(error)))
      throw new Problem(
        'limit_exceeded',
        `The file is nested far past the limit of ${LIMITS.nesting} levels.`,
      );
    throw await syntaxProblem(text);
  }
}

/** `none` tells the library that the text has ended, though its types admit only strings. */
async function* withEnd(text: TextFile): AsyncGenerator<string> {
  yield* text.chunks();
  yield none as unknown as string;
}

/** The parser does not say where it stopped; the slower verifier does. */
async function syntaxProblem(text: TextFile): Promise<Problem> {
  const verify = jsonVerifier();
  let place = '';
  try {
    for await (const chunk of withEnd(text)) verify(chunk);
  } catch (error) {
    const { line, pos, message } = error as VerifierError;
    const reason = message.replace(/^.*Verifier (cannot parse input: |has )?/, '');
    place = ` at line ${line}, column ${pos}: ${reason}`;
  }
  return new Problem(
    'unreadable',
    `The file is not valid JSON${place}. ` +
      'Correct it there; JSON has no comments or trailing commas.',
  );
}

export function depthChange({ name }: Token): number {
  if (name === 'startObject' || name === 'startArray') return 1;
  if (name === 'endObject' || name === 'endArray') return -1;
  return 0;
}

/** Puts the tokens of one value back together as text, up to the size limit of a row. */
export class ValueText {
  private text: string | undefined = '';
  private needsComma = false;

  add(token: Token): void {
    const change = depthChange(token);
    const source = (this.needsComma && change >= 0 ? ',' : '') + sourceOf(token);
    this.needsComma = change <= 0 && token.name !== 'keyValue';
    this.text =
      this.text === undefined || this.text.length > LIMITS.documentBytes
        ? undefined
        : this.text + source;
  }

  /** Undefined for a value over the limit. */
  finish(): string | undefined {
    const { text } = this;
    this.text = '';
    this.needsComma = false;
    return text !== undefined && Buffer.byteLength(text) <= LIMITS.documentBytes ? text : undefined;
  }
}

const BRACKETS: Partial<Record<Token['name'], string>> = {
  startObject: '{',
  endObject: '}',
  startArray: '[',
  endArray: ']',
};

function sourceOf(token: Token): string {
  if (!('value' in token)) return BRACKETS[token.name] ?? '';
  if (token.name === 'keyValue') return `${JSON.stringify(token.value)}:`;
  return token.name === 'numberValue' ? token.value : JSON.stringify(token.value);
}
