import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { withinDeadline } from './deadline.js';
import type { Json } from '../json/json.js';
import { Problem, type FieldError } from '../problem.js';
import type { Rule } from './category-rules.js';

const DEADLINE_MS = 500;
const MAX_ERRORS = 100;

export interface Candidate {
  sku: string;
  properties: Json;
}

export interface Violation<Product> {
  product: Product;
  errors: FieldError[];
}

/**
 * The products whose properties break their rules. The event loop is never held for longer than the
 * deadline.
 */
export async function findViolations<Product extends Candidate>(
  products: readonly Product[],
  rulesOf: (product: Product) => readonly Rule[],
): Promise<Violation<Product>[]> {
  const bound = products
    .map((product) => ({ product, rules: rulesOf(product) }))
    .filter(({ rules }) => rules.length > 0);
  const results: FieldError[][] = [];
  while (results.length < bound.length) {
    const done = results.length;
    withinDeadline(DEADLINE_MS, () => {
      for (const { product, rules } of bound.slice(done))
        results.push(check(product.properties ?? {}, rules));
    });
    if (results.length === done) throw tooSlow(bound[done]?.product.sku);
    if (results.length < bound.length) await yieldToOthers();
  }
  return bound
    .map(({ product }, index) => ({ product, errors: results[index] ?? [] }))
    .filter(({ errors }) => errors.length > 0);
}

function check(properties: Json, rules: readonly Rule[]): FieldError[] {
  return rules.flatMap((rule) => {
    let errors: FieldError[];
    try {
      errors = rule.check(properties).slice(0, MAX_ERRORS);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      errors = [
        {
          pointer: '',
          detail: 'cannot be checked, because the schema refers to itself without end',
        },
      ];
    }
    return errors.map(({ pointer, detail }) => ({
      pointer: `/properties${pointer}`,
      detail: `${detail} (category "${rule.category}")`,
    }));
  });
}

const tooSlow = (sku: string | undefined): Problem =>
  new Problem(
    'limit_exceeded',
    `Checking "${sku}" against its category's schema ran past the limit of ${DEADLINE_MS} ms. ` +
      'Simplify the schema: look for a pattern that joins a repeated group ' +
      'with a lookaround or a backreference.',
  );
