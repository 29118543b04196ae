import cytoscape from 'cytoscape';
import { shortened } from '../common/wording.js';
import { edgeLabel, type Neighbourhood } from './neighbourhood.js';

/** Names wrap at this width, so that they stay inside the box and apart on a phone. */
const LABEL_WIDTH = 88;

/**
 * Moves the nodes to fill the box. Zooming to fit would shrink the labels until nobody can read
 * them.
 */
function spread(graph: cytoscape.Core): void {
  const margin = { x: LABEL_WIDTH / 2 + 8, y: 52 };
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
  onChoose: (sku: string) => void,
): cytoscape.Core {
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
          label: edgeLabel(edge),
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
          'text-wrap': 'wrap',
          'text-max-width': `${LABEL_WIDTH}px`,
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
  return graph.on('tap', 'node', ({ target }: cytoscape.EventObjectNode) =>
    onChoose(target.data('sku') as string),
  );
}
