import type createGraph from 'cytoscape';
import { call, type Page, type Product } from './api.js';
import { h, shortened } from './dom.js';
import { go, linkTo, urlWith } from './state.js';

declare const cytoscape: typeof createGraph;

interface Edge {
  source: string;
  type: string;
  target: string;
  properties: { quantity?: unknown } | null;
}

export interface Neighbourhood {
  nodes: Product[];
  edges: Edge[];
  hidden: number;
}

const MAX_NODES = 30;

export async function readNeighbourhood(product: Product): Promise<Neighbourhood> {
  const body = { from: product.sku, direction: 'both', maxDepth: 2, edges: true, take: MAX_NODES };
  const {
    items,
    edges,
    total = 0,
  } = await call<Page<{ product: Product }> & { edges: Edge[] }>('graph/traverse', body);
  return {
    nodes: [product, ...items.map((item) => item.product)],
    edges,
    hidden: total - items.length,
  };
}

const labelOf = ({ type, properties }: Edge): string =>
  typeof properties?.quantity === 'number' ? `${type} ×${properties.quantity}` : type;

/** The product's own edges as links, for those who cannot use the drawing. */
export const edgeList = (sku: string, { edges, hidden }: Neighbourhood): HTMLElement =>
  h(
    'ul',
    { className: 'quiet' },
    ...edges
      .filter(({ source }) => source === sku)
      .map((edge) => h('li', {}, `${labelOf(edge)} → `, h('a', linkTo(edge.target), edge.target))),
    ...edges
      .filter(({ target }) => target === sku)
      .map((edge) => h('li', {}, h('a', linkTo(edge.source), edge.source), ` → ${labelOf(edge)}`)),
    hidden > 0 && h('li', {}, `${hidden} more products within two steps are not drawn.`),
  );

/**
 * Moves the nodes to fill the box. Zooming to fit would shrink the labels until nobody can read
 * them.
 */
function spread(graph: createGraph.Core): void {
  const margin = { x: 64, y: 32 };
  const along = (axis: 'x' | 'y', room: number, at: number, all: number[]): number => {
    const low = Math.min(...all);
    const high = Math.max(...all);
    return high - low < 1
      ? room / 2
      : margin[axis] + ((at - low) / (high - low)) * (room - 2 * margin[axis]);
  };
  const xs = graph.nodes().map((node) => node.position('x'));
  const ys = graph.nodes().map((node) => node.position('y'));
  graph.nodes().positions((node) => ({
    x: along('x', graph.width(), node.position('x'), xs),
    y: along('y', graph.height(), node.position('y'), ys),
  }));
  graph.viewport({ zoom: 1, pan: { x: 0, y: 0 } });
}

/** The container must be on the page already, since the layout needs its size. */
export function drawGraph(
  container: HTMLElement,
  { nodes, edges }: Neighbourhood,
): createGraph.Core {
  const color = (name: string): string => getComputedStyle(container).getPropertyValue(`--${name}`);
  const idOf = (sku: string): string => `n${nodes.findIndex((node) => node.sku === sku)}`;
  const onPaper = {
    'text-background-color': color('paper'),
    'text-background-opacity': 1,
    'text-background-padding': '1px',
  };
  const graph = cytoscape({
    container,
    userZoomingEnabled: false,
    elements: [
      ...nodes.map(({ sku, name }) => ({
        data: { id: idOf(sku), sku, label: shortened(name, 24) },
      })),
      ...edges.map((edge) => ({
        data: {
          source: idOf(edge.source),
          target: idOf(edge.target),
          label: labelOf(edge).toLowerCase(),
        },
      })),
    ],
    style: [
      {
        selector: 'node',
        style: {
          label: 'data(label)',
          width: 14,
          height: 14,
          'font-size': 12,
          'text-margin-y': -3,
          color: color('ink'),
          'background-color': color('quiet'),
          ...onPaper,
        },
      },
      {
        selector: '#n0',
        style: {
          width: 24,
          height: 24,
          'font-weight': 'bold',
          'background-color': color('accent'),
        },
      },
      {
        selector: 'edge',
        style: {
          width: 1.2,
          'curve-style': 'bezier',
          'target-arrow-shape': 'triangle',
          'line-color': color('quiet'),
          'target-arrow-color': color('quiet'),
          'line-opacity': 0.55,
        },
      },
      {
        selector: edges.length <= 20 ? 'edge' : 'edge:selected',
        style: {
          label: 'data(label)',
          'font-size': 9.5,
          'text-rotation': 'autorotate',
          color: color('quiet'),
          ...onPaper,
        },
      },
    ],
    // Starting from a circle gives the same picture every time.
    layout: { name: 'circle' },
  });
  graph
    .layout({
      name: 'cose',
      animate: false,
      randomize: false,
      idealEdgeLength: () => 70,
      nodeDimensionsIncludeLabels: true,
    })
    .run();
  spread(graph);
  return graph.on('tap', 'node', ({ target }: createGraph.EventObjectNode) =>
    go(urlWith('product', target.data('sku') as string)),
  );
}
