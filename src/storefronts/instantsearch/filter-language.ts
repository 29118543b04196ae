import { isJsonNumber, survivesAsDouble } from '../../json/numbers.js';
import { LIMITS } from '../../limits.js';
import { invalid, overLimit, type Problem } from '../../problem.js';
import { quoted, type Attributes } from './attributes.js';
import {
  COMPARISON,
  comparison,
  hasValue,
  join,
  negate,
  range,
  type Expression,
} from './expression.js';

interface Token {
  /** A symbol is a keyword, an operator, a colon or a parenthesis. */
  kind: 'symbol' | 'word' | 'quoted' | 'end';
  text: string;
  start: number;
}

const KEYWORDS = ['AND', 'OR', 'NOT', 'TO'];
const SYMBOL = `[():]|${COMPARISON.source}`;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
const WORD = String.raw`(?:[^\s():<>=!]|!(?!=))+`;
const TOKEN = new RegExp(`(${SYMBOL})|(${QUOTED})|${WORD}`, 'gs');

/**
 * Parses the `filters` parameter, by recursive descent:
 *
 *     any  = all {"OR" all}
 *     all  = one {"AND" one}
 *     one  = {"NOT"} ("(" any ")" | test)
 *     test = text ":" text ["TO" text] | text operator text
 *
 * The list is empty for a blank text.
 */
export function parseFilters(text: string, attributes: Attributes, pointer: string): Expression[] {
  const tokens = tokenize(text, pointer);
  return tokens.length === 1 ? [] : [new Parser(tokens, attributes, pointer).parse()];
}

function tokenize(source: string, pointer: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: text, 1: symbol, 2: inQuotes, index: start } of source.matchAll(TOKEN)) {
    if (inQuotes) {
      tokens.push({ kind: 'quoted', text: text.slice(1, -1).replace(/\\(["'\\])/g, '$1'), start });
    } else if (/^["']/.test(text)) {
      throw invalid(pointer, `has a quote at character ${start + 1} that is never closed`);
    } else {
      tokens.push({ kind: symbol || KEYWORDS.includes(text) ? 'symbol' : 'word', text, start });
    }
  }
  return [...tokens, { kind: 'end', text: '', start: source.length }];
}

class Parser {
  private position = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly attributes: Attributes,
    private readonly pointer: string,
  ) {}

  parse(): Expression {
    const expression = this.any(0);
    if (this.next.kind === 'end') return expression;
    throw this.expected('AND or OR');
  }

  private any(depth: number): Expression {
    const parts = [this.all(depth)];
    while (this.skip('OR')) parts.push(this.all(depth));
    return join('OR', parts);
  }

  private all(depth: number): Expression {
    const parts = [this.one(depth)];
    while (this.skip('AND')) parts.push(this.one(depth));
    return join('AND', parts);
  }

  private one(depth: number): Expression {
    let isNegated = false;
    while (this.skip('NOT')) isNegated = !isNegated;
    const expression = this.skip('(') ? this.inParentheses(depth + 1) : this.test();
    return isNegated ? negate(expression) : expression;
  }

  private inParentheses(depth: number): Expression {
    if (depth > LIMITS.filterNesting) {
      const limit = `the limit is ${LIMITS.filterNesting} levels of parentheses`;
      throw overLimit(this.pointer, `is nested too deeply: ${limit}`);
    }
    const expression = this.any(depth);
    if (!this.skip(')')) throw this.expected('AND, OR or ")"');
    return expression;
  }

  private test(): Expression {
    const name = this.text('an attribute').text;
    const operator = this.next.text;
    const isOperator = operator === ':' || COMPARISON.test(operator);
    if (!isOperator || !this.skip(operator)) throw this.expected('":" or a comparison');
    const attribute = this.attributes.find(name, this.pointer);
    const { kind, text } = this.text('a value');
    if (operator !== ':') return comparison(attribute, operator, text, this.pointer);
    if (this.skip('TO')) return range(attribute, text, this.text('a number').text, this.pointer);

    // Without quotes, 9.50 is also the number that a facet shows as 9.5.
    const isNumber = kind === 'word' && isJsonNumber(text) && survivesAsDouble(text);
    const spellings = isNumber && attribute.kind === 'property' ? [String(Number(text))] : [];
    return join(
      'OR',
      [text, ...spellings].map((value) => hasValue(attribute, value)),
    );
  }

  private get next(): Token {
    return this.tokens[this.position]!;
  }

  private skip(symbol: string): boolean {
    if (this.next.kind !== 'symbol' || this.next.text !== symbol) return false;
    this.position++;
    return true;
  }

  private text(meaning: string): Token {
    const token = this.next;
    if (token.kind !== 'word' && token.kind !== 'quoted') throw this.expected(meaning);
    this.position++;
    return token;
  }

  private expected(wanted: string): Problem {
    const { kind, text, start } = this.next;
    if (kind === 'end') return invalid(this.pointer, `ends where it needs ${wanted}`);
    return invalid(
      this.pointer,
      `needs ${wanted} at character ${start + 1}, and has ${quoted(text)}; ` +
        'put quotes around a name or a value that holds spaces, signs or keywords',
    );
  }
}
