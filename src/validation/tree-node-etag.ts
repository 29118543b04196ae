import { createHash } from 'node:crypto';
import { canonicalJson, type JsonObject } from '../json/json.js';
import type { TreeNode } from './tree-node.dto.js';

/** Categories and collections have no version, so their ETag is a hash of all that GET shows. */
export function etagOfNode(node: TreeNode): string {
  const content: JsonObject = { ...node };
  return `"${createHash('sha256').update(canonicalJson(content)).digest('base64url')}"`;
}
