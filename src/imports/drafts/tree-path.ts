import { LIMITS } from '../../limits.js';
import { RowFault, type NodeDraft } from './drafts.js';
import { slug } from './slug.js';

/**
 * A node for each step of a path such as Clothing > Shirts. A code is the slug of the whole path up
 * to it.
 */
export function nodesAlong(names: string[], column: string | null): NodeDraft[] {
  if (names.length > LIMITS.nesting)
    throw new RowFault(column, `is nested too deeply: the limit is ${LIMITS.nesting} levels`);
  let parent: string | null = null;
  return names.map((name, depth) => {
    const node = { code: slug(...names.slice(0, depth + 1)), name, parent };
    if (!slug(name))
      throw new RowFault(column, `has a step without a letter or a digit: "${names.join(' > ')}"`);
    parent = node.code;
    return node;
  });
}
