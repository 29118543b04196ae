import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { call } from '../api/client.js';
import type { Changeset, Page } from '../api/types.js';
import { TextInput } from '../common/controls.js';
import { Empty, ErrorNote, ShowMore } from '../common/parts.js';
import { useLoad, usePages, useSettled } from '../common/requests.js';
import { go, urlWith, useParameters } from '../common/url.js';
import { ChangesetEntry } from './changeset-entry.js';

export function ActivityView(): JSX.Element {
  const sku = useParameters().get('sku') ?? '';
  const [typed, setTyped] = useState(sku);
  const sought = useSettled(typed.trim(), 250);
  useEffect(() => go(urlWith({ sku: sought }), { replace: true }), [sought]);

  const path = `changesets?${new URLSearchParams({ take: '20', ...(sku && { sku }) })}`;
  const first = useLoad(path, (signal) => call<Page<Changeset>>(path, undefined, signal));
  const pages = usePages(first.value, (after) => call(`${path}&after=${after}`));
  return (
    <main class="page stack">
      <div class="toolbar">
        <h1>Activity</h1>
        <div class="actions">
          <TextInput
            aria-label="Only this SKU"
            placeholder="Only this SKU, even a deleted one"
            size={30}
            value={typed}
            onChange={setTyped}
          />
        </div>
      </div>
      <ErrorNote error={first.error} />
      {first.value && pages.items.length === 0 && (
        <Empty icon="history" title={sku ? 'No changes to this SKU' : 'Nothing has changed yet'}>
          <p>
            {sku
              ? 'Write the whole SKU, in its own letter case.'
              : 'Every edit and import will be listed here.'}
          </p>
        </Empty>
      )}
      <ol class="stack" aria-label="Changes, newest first" aria-busy={!first.isCurrent}>
        {pages.items.map((changeset) => (
          <ChangesetEntry key={changeset.id} changeset={changeset} />
        ))}
      </ol>
      <ShowMore pages={pages} />
    </main>
  );
}
