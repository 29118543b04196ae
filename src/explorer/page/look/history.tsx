import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call } from '../api/client.js';
import { contentOf, productPath, saveProduct, type StoredProduct } from '../api/products.js';
import type { Page, Product } from '../api/types.js';
import { DifferenceTable } from '../common/changes.js';
import { Dialog } from '../common/dialog.js';
import { differences } from '../common/json.js';
import { ErrorNote, Section, ShowMore } from '../common/parts.js';
import { useAction, useLoad, usePages } from '../common/requests.js';
import { go, urlWith } from '../common/url.js';
import { asTime } from '../common/wording.js';
import { useCatalog } from '../shell/catalog.js';
import { announceWrite } from '../shell/notice.js';

interface RestoreProps {
  stored: StoredProduct;
  version: Product;
  onClose: () => void;
}

function RestoreDialog({ stored, version, onClose }: RestoreProps): JSX.Element {
  const { run, error } = useAction();
  const rows = differences(contentOf(stored.product), contentOf(version));
  async function restore(): Promise<void> {
    const changeset = await saveProduct(stored, contentOf(version));
    onClose();
    go(urlWith({ product: version.sku }), { replace: true });
    announceWrite(`Restored version ${version.version}.`, changeset);
  }
  return (
    <Dialog title={`Restore version ${version.version}?`} onClose={onClose}>
      <div class="stack">
        {rows.length > 0 ? <DifferenceTable rows={rows} /> : <p>The product is the same now.</p>}
        <ErrorNote error={error} />
      </div>
      <div class="dialog-foot">
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button
          type="button"
          class="primary"
          disabled={rows.length === 0}
          onClick={() => run(restore)}
        >
          Restore
        </button>
      </div>
    </Dialog>
  );
}

export function History({ stored }: { stored: StoredProduct }): JSX.Element {
  const { canWrite } = useCatalog();
  const [restoring, setRestoring] = useState<Product>();
  const path = `${productPath(stored.product.sku)}/versions?take=10`;
  const first = useLoad(path, (signal) => call<Page<Product>>(path, undefined, signal));
  const pages = usePages(first.value, (after) => call(`${path}&after=${after}`));
  return (
    <Section title="History">
      <ErrorNote error={first.error} />
      <ol class="timeline">
        {pages.items.map((version, index) => {
          const before = pages.items[index + 1];
          const rows = before ? differences(contentOf(before), contentOf(version)) : [];
          return (
            <li key={version.version} class="stack">
              <div class="toolbar">
                <strong>Version {version.version}</strong>
                <span class="quiet">
                  {version.version === 1 && 'Created '}
                  {asTime(version.updatedAt)}
                  {version.changedBy && ` by ${version.changedBy}`}
                </span>
                {index === 0 && <span class="badge">Current</span>}
                {index > 0 && canWrite && (
                  <button
                    type="button"
                    class="link"
                    aria-label={`Restore version ${version.version}`}
                    onClick={() => setRestoring(version)}
                  >
                    Restore
                  </button>
                )}
              </div>
              {rows.length > 0 && <DifferenceTable rows={rows} />}
            </li>
          );
        })}
      </ol>
      <ShowMore pages={pages} />
      {restoring && (
        <RestoreDialog
          stored={stored}
          version={restoring}
          onClose={() => setRestoring(undefined)}
        />
      )}
    </Section>
  );
}
