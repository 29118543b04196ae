import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call } from '../api/client.js';
import type { ChangedProduct, Changeset, Page } from '../api/types.js';
import { ChangeTable } from '../common/changes.js';
import { ErrorNote, ShowMore } from '../common/parts.js';
import { useLoad, usePages } from '../common/requests.js';
import { asTime, counted, shortened } from '../common/wording.js';
import { useCatalog } from '../shell/catalog.js';
import { UndoDialog } from './undo-dialog.js';

/** A changeset of up to so many products is read at once, so that its line can name them. */
const PAGE_SIZE = 50;
const NAMED_PRODUCTS = 3;

function headlineOf({ created, updated, deleted, relationships = 0 }: Changeset): string {
  const parts = [
    created > 0 && `${counted(created, 'product')} created`,
    updated > 0 && `${counted(updated, 'product')} changed`,
    deleted > 0 && `${counted(deleted, 'product')} deleted`,
    relationships > 0 && `${counted(relationships, 'relationship')} changed`,
  ];
  return parts.filter(Boolean).join(', ') || 'No lasting change';
}

export function ChangesetEntry({ changeset }: { changeset: Changeset }): JSX.Element {
  const { id, at, changedBy, created, updated, deleted } = changeset;
  const { canWrite } = useCatalog();
  const [isOpen, setOpen] = useState(false);
  const [isUndoing, setUndoing] = useState(false);
  const size = created + updated + deleted;

  const path = `changesets/${id}?take=${PAGE_SIZE}`;
  const first = useLoad(
    path,
    (isOpen || size <= PAGE_SIZE) &&
      ((signal) => call<Page<ChangedProduct>>(path, undefined, signal)),
  );
  const pages = usePages(first.value, (after) => call(`${path}&after=${after}`));
  const named = pages.items.slice(0, NAMED_PRODUCTS).map(({ sku }) => shortened(sku, 40));
  const skus = named.join(', ') + (named.length > 0 && size > named.length ? ', …' : '');

  return (
    <li class="panel stack">
      <div class="toolbar">
        <div class="headline">
          <h2>{headlineOf(changeset)}</h2>
          <p class="quiet">
            {[asTime(at), changedBy && `by ${changedBy}`, skus].filter(Boolean).join(' · ')}
          </p>
        </div>
        <div class="actions">
          {size > 0 && (
            <button type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
              Differences
            </button>
          )}
          {canWrite && (
            <button type="button" onClick={() => setUndoing(true)}>
              Undo
            </button>
          )}
        </div>
      </div>
      {isOpen && <ErrorNote error={first.error} />}
      {isOpen && pages.items.length > 0 && <ChangeTable products={pages.items} />}
      {isOpen && <ShowMore pages={pages} />}
      {isUndoing && <UndoDialog changeset={id} onClose={() => setUndoing(false)} />}
    </li>
  );
}
