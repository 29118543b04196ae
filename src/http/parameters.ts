import { LIMITS } from '../limits.js';
import { invalid, Problem } from '../problem.js';
import { expectInteger, expectOneOf } from '../json/expect.js';
import { pointerTo } from '../json/json.js';
import { textFault } from '../json/text.js';

export interface PageRequest {
  take: number;
  after?: string;
}

export const DEFAULT_LIST_TAKE = 100;

/** Named text values, from a URL's query or from command-line flags. A fault is reported at `/name`. */
export class Parameters {
  constructor(readonly entries: readonly (readonly [name: string, value: string])[]) {}

  static fromQuery(query: string): Parameters {
    const pairs = query.split('&').filter((pair) => pair !== '');
    return new Parameters(
      pairs.map((pair) => {
        const [name = '', ...rest] = pair.split('=').map(decode);
        const value = rest.join('=');
        const fault = textFault(name + value);
        if (fault) throw invalid(pointerTo('', name), fault);
        return [name, value];
      }),
    );
  }

  names(): string[] {
    return [...new Set(this.entries.map(([name]) => name))];
  }

  all(name: string): string[] {
    return this.entries.filter(([given]) => given === name).map(([, value]) => value);
  }

  text(name: string): string | undefined {
    const [value, ...others] = this.all(name);
    if (others.length > 0) throw invalid(pointerTo('', name), 'must be given only once');
    return value;
  }

  choice<const T extends string>(name: string, choices: readonly T[]): T | undefined {
    const value = this.text(name);
    return value === undefined ? undefined : expectOneOf(choices)(value, pointerTo('', name));
  }

  /** A name without a value is true. */
  flag(name: string): boolean | undefined {
    const value = this.text(name) === '' ? 'true' : this.choice(name, ['true', 'false']);
    return value && value === 'true';
  }

  integer(name: string, min: number, max: number): number | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    return expectInteger(min, max)(
      /^-?\d+$/.test(value) ? Number(value) : value,
      pointerTo('', name),
    );
  }

  page(): PageRequest {
    return {
      take: this.integer('take', 0, LIMITS.take) ?? DEFAULT_LIST_TAKE,
      after: this.text('after'),
    };
  }
}

/** Stricter than URLSearchParams, which turns bad bytes into U+FFFD without a word. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll('+', ' '));
  } catch {
    throw new Problem(
      'unreadable',
      `The URL holds "${text}", which is not percent-encoded UTF-8. Write % as %25.`,
    );
  }
}
