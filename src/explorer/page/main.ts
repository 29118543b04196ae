import { asCurl, call, type SearchResult } from './api.js';
import { byId, errorNote, fill } from './dom.js';
import { offerImport } from './import-view.js';
import { showProduct } from './product-view.js';
import { productCard, showChoices, showFacets } from './results.js';
import { go, scopeOf, searchOf, state, urlWith } from './state.js';
import { suggestFacets, type Suggestion } from './suggestions.js';

const TYPING_PAUSE_MS = 150;
const words = byId<HTMLInputElement>('q');
const sort = byId<HTMLSelectElement>('sort');
const files = byId<HTMLInputElement>('file');
const status = byId('status');
const results = byId('results');
const more = byId('more');
const copy = byId('copy');

const suggestionsByScope = new Map<string, Suggestion[]>();
let shownState: string | undefined;
let search: object = {};
let running = new AbortController();

async function refresh(): Promise<void> {
  const current = state();
  void showProduct(current.get('product'));
  current.delete('product');
  if (current.toString() === shownState) return;
  shownState = current.toString();
  words.value = current.get('q') ?? '';
  running.abort();
  running = new AbortController();
  const { signal } = running;
  try {
    showChoices([...suggestionsByScope.values()].at(-1) ?? []);
    const scope = JSON.stringify(scopeOf(current));
    const suggestions = suggestionsByScope.get(scope) ?? (await suggestFacets(current));
    suggestionsByScope.set(scope, suggestions);
    signal.throwIfAborted();
    showChoices(suggestions);
    search = searchOf(current, suggestions);
    const answer = await call<SearchResult>('search', search, signal);
    const isEmptyCatalog = answer.total === 0 && shownState === '';
    fill(
      status,
      isEmptyCatalog
        ? 'The catalog is empty. Drop a file here to import it.'
        : `${answer.total?.toLocaleString()} product${answer.total === 1 ? '' : 's'}`,
    );
    showFacets(answer.facets);
    fill(results);
    addPage(answer, signal);
  } catch (error) {
    if (!signal.aborted) fill(status, errorNote(error));
  }
}

function addPage({ items, next }: SearchResult, signal: AbortSignal): void {
  results.append(...items.map(productCard));
  more.hidden = next === null;
  more.onclick = () => {
    more.onclick = null;
    const first = results.children.length;
    call<SearchResult>(
      'search',
      { ...search, facets: undefined, total: false, after: next },
      signal,
    ).then(
      (answer) => {
        addPage(answer, signal);
        results.children[first]?.querySelector('a')?.focus();
      },
      (error: unknown) => signal.aborted || fill(status, errorNote(error)),
    );
  };
}

function importFile(file: File | undefined): void {
  if (!file) return;
  void offerImport(file, () => {
    suggestionsByScope.clear();
    shownState = undefined;
    void refresh();
  });
}

let typing: number | undefined;
words.oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(() => go(urlWith('q', words.value), { replace: true }), TYPING_PAUSE_MS);
};
sort.onchange = () => go(urlWith('sort', sort.value));

copy.onclick = async () => {
  try {
    await navigator.clipboard.writeText(asCurl(search));
    copy.textContent = 'Copied';
    setTimeout(() => {
      copy.textContent = 'Copy as curl';
    }, 1500);
  } catch {
    // Browsers give the clipboard only to localhost and to https.
    prompt('Copy this command:', asCurl(search));
  }
};

byId('choose-file').onclick = () => files.click();
files.onchange = () => {
  importFile(files.files?.[0]);
  files.value = '';
};
for (const type of ['dragover', 'dragleave', 'drop'] as const) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    document.body.classList.toggle('dropping', type === 'dragover');
    if (type === 'drop') importFile(event.dataTransfer.files[0]);
  });
}

const narrow = matchMedia('(max-width: 720px)');
const foldFilters = (): void => {
  byId<HTMLDetailsElement>('filters').open = !narrow.matches;
};
narrow.onchange = foldFilters;
foldFilters();

addEventListener('popstate', () => void refresh());
void refresh();
