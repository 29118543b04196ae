import type { Scalar } from '../../json/json.js';
import type { Where } from '../../query/filter/where.schema.js';
import type { View } from '../../query/view.js';
import type { Attribute, Tree } from './attributes.js';
import type { Expression, Test } from './expression.js';
import type { Lookups } from './lookups.js';

/**
 * A native condition may be unknown for a product that lacks what it tests, and then its NOT does
 * not hold either. Algolia's NOT does hold there, so `unknownFor` says which products those are.
 */
interface Condition {
  where: Where;
  unknownFor?: Where;
}

/** The native filter that stands for an expression. */
export async function toWhere(
  expression: Expression,
  view: View,
  lookups: Lookups,
): Promise<Where> {
  if ('parts' in expression) {
    const parts: Where[] = [];
    for (const part of expression.parts) parts.push(await toWhere(part, view, lookups));
    return { [expression.kind]: parts };
  }
  const { where, unknownFor } =
    expression.kind === 'values'
      ? await valuesCondition(expression.attribute, [...new Set(expression.values)], view, lookups)
      : numberCondition(expression);
  if (!expression.isNegated) return where;
  return unknownFor ? { OR: [{ NOT: where }, unknownFor] } : { NOT: where };
}

function numberCondition(test: Exclude<Test, { kind: 'values' }>): Condition {
  const { path } = test;
  const isMissing: Where = { properties: { path, is: 'AnyNull' } };
  if (test.kind === 'range')
    return { where: { properties: { path, ...test.bounds } }, unknownFor: isMissing };
  const isEqual: Where = { properties: { path, in: [test.number] } };
  return { where: test.kind === 'equal' ? isEqual : { NOT: [isEqual, isMissing] } };
}

async function valuesCondition(
  attribute: Attribute,
  values: string[],
  view: View,
  lookups: Lookups,
): Promise<Condition> {
  switch (attribute.kind) {
    case 'property':
      return { where: { properties: { path: attribute.path, in: values.flatMap(storedForms) } } };
    case 'codes':
      return inTree(attribute.tree, { [attribute.tree]: { in: values } });
    case 'level': {
      const { tree, level } = attribute;
      const nodes: Where[] = [];
      for (const path of values) {
        const codes = await lookups.nodesAt(tree, level, path, view);
        for (const code of codes) nodes.push({ [tree]: { under: code } });
      }
      // An empty OR would be dropped, and so match everything.
      return inTree(tree, nodes.length > 0 ? { OR: nodes } : { [tree]: { in: [] } });
    }
    case 'objectID': {
      // Filters test offers, and a hit's objectID is the SKU of the style above them.
      const parents = await lookups.withParentsBelow(values, view);
      const isBelow: Where = { parent: { in: parents, not: null } };
      return { where: { OR: [{ sku: { in: values } }, isBelow] } };
    }
  }
}

const inTree = (tree: Tree, where: Where): Condition => ({
  where,
  unknownFor: tree === 'category' ? { category: null } : undefined,
});

/** The protocol has only text. These are the stored values that a facet shows as this text. */
function storedForms(text: string): Scalar[] {
  if (text === 'true' || text === 'false') return [text, text === 'true'];
  const number = Number(text);
  return Number.isFinite(number) && String(number) === text ? [text, number] : [text];
}
