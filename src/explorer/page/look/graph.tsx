import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Product } from '../api/types.js';
import { ErrorNote, Section } from '../common/parts.js';
import { useLoad } from '../common/requests.js';
import { go, linkToProduct, urlWith } from '../common/url.js';
import { counted } from '../common/wording.js';
import { edgeLabel, readNeighbourhood, type Neighbourhood } from './neighbourhood.js';

function Drawing({ neighbourhood }: { neighbourhood: Neighbourhood }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // The library is several times the size of the page, so it is loaded only when needed.
    const drawn = import('./draw-graph.js').then(
      ({ drawGraph }) =>
        box.current && drawGraph(box.current, neighbourhood, (product) => go(urlWith({ product }))),
    );
    return () => void drawn.then((graph) => graph?.destroy());
  }, [neighbourhood]);
  return (
    <div
      ref={box}
      class="drawing"
      role="img"
      aria-label="Drawing of the relationships listed here"
    />
  );
}

export function Graph({ product }: { product: Product }): JSX.Element {
  const { value, error } = useLoad(product.sku, (signal) => readNeighbourhood(product, signal));
  if (!value?.edges.length) return <ErrorNote error={error} />;
  const { nodes, edges, hidden } = value;
  const link = (sku: string): JSX.Element => (
    <a {...linkToProduct(sku)}>{nodes.find((node) => node.sku === sku)?.name ?? sku}</a>
  );
  const outgoing = edges.filter(({ source }) => source === product.sku);
  const incoming = edges.filter(({ target }) => target === product.sku);
  return (
    <Section title="Related products">
      <div class="graph">
        <Drawing neighbourhood={value} />
        <ul class="quiet">
          {outgoing.map((edge) => (
            <li>
              {edgeLabel(edge)} → {link(edge.target)}
            </li>
          ))}
          {incoming.map((edge) => (
            <li>
              {link(edge.source)} → {edgeLabel(edge)}
            </li>
          ))}
          {hidden > 0 && <li>Not drawn: {counted(hidden, 'more product')} within two steps.</li>}
        </ul>
      </div>
    </Section>
  );
}
