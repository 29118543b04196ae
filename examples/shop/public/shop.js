/* global document, instantsearch, matchMedia */
import { STOREFRONT } from './config.js';
import { liteClient } from './vendor/algoliasearch.js';

const { widgets } = instantsearch;

// The client would keep every answer until the page is loaded again, and so show old prices.
const noCache = {
  get: (_key, load) => load(),
  set: async (_key, value) => value,
  delete: async () => {},
  clear: async () => {},
};

// A public storefront needs no key, but the client insists on one.
const searchClient = liteClient('shelfmark', 'none', {
  hosts: [
    {
      url: STOREFRONT.host + STOREFRONT.pathname,
      protocol: STOREFRONT.protocol.replace(':', ''),
      accept: 'readWrite',
    },
  ],
  responsesCache: noCache,
  // The client would give up after 2 s. A server that has just started may take up to 5 s.
  timeouts: { connect: 10_000, read: 10_000, write: 10_000 },
});

const search = instantsearch({
  indexName: 'products',
  searchClient,
  routing: true,
  future: { preserveSharedStateOnUnmount: true },
});

const euros = new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' });

/** `html` and the two components write values as text, so no product can put markup on the page. */
function card(hit, { html, components: { Highlight, Snippet } }) {
  const { count, best } = hit.group;
  // The best offer's own picture has the colour that was filtered for.
  const image = best.media[0]?.url ?? hit.image;
  return html`
    <div class="picture">
      ${image && html`<img src=${image} alt="" loading="lazy" />`}
      ${hit.inStock === false && html`<span class="badge">Sold out</span>`}
    </div>
    <p class="maker">${hit.brand ?? hit.publisher}</p>
    <h2><${Highlight} hit=${hit} attribute="name" /></h2>
    <p class="snippet">${hit.description && Snippet({ hit, attribute: 'description' })}</p>
    <p class="price">
      ${euros.format(hit.price)} ${count > 1 && html`<small>${count} variants</small>`}
      ${hit.rating && html`<small>★ ${hit.rating}</small>`}
    </p>
  `;
}

const cards = {
  container: '#hits',
  templates: {
    item: card,
    empty: (_results, { html }) => html`Nothing found. Try other words, or fewer filters.`,
  },
};
const inPages = () => [
  widgets.hits(cards),
  widgets.pagination({ container: '#pagination', padding: 2, showFirst: false, showLast: false }),
];
const inOneList = () => [widgets.infiniteHits(cards)];

/** A widget under a heading, and out of sight while it has nothing to offer. */
const titled = (title, widget, options) =>
  widgets.panel({
    templates: { header: () => title },
    hidden: ({ canRefine }) => !canRefine,
  })(widget)(options);

const CATEGORY_LEVELS = ['category.lvl0', 'category.lvl1'];
let listing = inPages();

search.addWidgets([
  widgets.configure({ hitsPerPage: 12, attributesToSnippet: ['description:10'] }),
  widgets.searchBox({ container: '#search', placeholder: 'Try “helmt” or “tire”' }),
  titled('Category', widgets.hierarchicalMenu, {
    container: '#categories',
    attributes: CATEGORY_LEVELS,
  }),
  titled('Brand', widgets.refinementList, {
    container: '#brands',
    attribute: 'brand',
    limit: 5,
    searchable: true,
    searchablePlaceholder: 'Find a brand',
  }),
  titled('Colour', widgets.refinementList, { container: '#colors', attribute: 'color' }),
  titled('Price', widgets.rangeInput, { container: '#price', attribute: 'price' }),
  titled('Material', widgets.menu, { container: '#materials', attribute: 'material' }),
  titled('Rating', widgets.numericMenu, {
    container: '#rating',
    attribute: 'rating',
    items: [
      { label: 'Any' },
      { label: '★ 4 and up', start: 4 },
      { label: '★ 4.5 and up', start: 4.5 },
    ],
  }),
  widgets.toggleRefinement({
    container: '#stock',
    attribute: 'inStock',
    templates: {
      labelText: ({ onFacetValue }, { html }) =>
        html`In stock <span class="count">${onFacetValue.count ?? 0}</span>`,
    },
  }),
  widgets.clearRefinements({
    container: '#clear',
    templates: { resetLabel: () => 'Clear filters' },
  }),
  widgets.breadcrumb({
    container: '#breadcrumb',
    attributes: CATEGORY_LEVELS,
    templates: { home: () => 'Everything', separator: () => '/' },
  }),
  widgets.stats({
    container: '#stats',
    templates: { text: ({ nbHits }) => `${nbHits} ${nbHits === 1 ? 'product' : 'products'}` },
  }),
  widgets.sortBy({
    container: '#sort',
    items: [
      { label: 'Best match', value: 'products' },
      { label: 'Lowest price', value: 'products/sort/price:asc' },
      { label: 'Highest price', value: 'products/sort/price:desc' },
    ],
  }),
  ...listing,
]);

document.querySelector('#endless').addEventListener('change', ({ target }) => {
  search.removeWidgets(listing);
  listing = target.checked ? inOneList() : inPages();
  search.addWidgets(listing);
});

const failure = document.querySelector('#failure');
search.on('error', ({ message }) => {
  failure.textContent = `The search has failed. ${message}`;
  failure.hidden = false;
});
search.on('render', () => {
  if (!search.error) failure.hidden = true;
});

// Beside the products the filters are always open. Above them, they fold away.
const wideScreen = matchMedia('(min-width: 761px)');
const foldFilters = () => (document.querySelector('#filters').open = wideScreen.matches);
wideScreen.addEventListener('change', foldFilters);
foldFilters();

search.start();
