import { call } from '../api/client.js';
import type { Page, Product } from '../api/types.js';

export interface Edge {
  source: string;
  type: string;
  target: string;
  properties: { quantity?: unknown } | null;
}

export interface Neighbourhood {
  /** The product itself comes first. */
  nodes: Product[];
  edges: Edge[];
  hidden: number;
}

const MAX_NODES = 30;

export async function readNeighbourhood(
  product: Product,
  signal: AbortSignal,
): Promise<Neighbourhood> {
  const body = { from: product.sku, direction: 'both', maxDepth: 2, edges: true, take: MAX_NODES };
  const answer = await call<Page<{ product: Product }> & { edges: Edge[] }>(
    'graph/traverse',
    body,
    signal,
  );
  return {
    nodes: [product, ...answer.items.map((item) => item.product)],
    edges: answer.edges,
    hidden: (answer.total ?? 0) - answer.items.length,
  };
}

export function edgeLabel({ type, properties }: Edge): string {
  const words = type.toLowerCase().replaceAll('_', ' ');
  return typeof properties?.quantity === 'number' ? `${words} ×${properties.quantity}` : words;
}
