import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { hasStatus } from '../api/client.js';
import { readProduct, readVariants } from '../api/products.js';
import { Dialog } from '../common/dialog.js';
import { Empty, ErrorNote } from '../common/parts.js';
import { useLoad } from '../common/requests.js';
import { go, linkTo, urlWith } from '../common/url.js';
import { DeleteDialog } from '../edit/delete-dialog.js';
import { EditDialog } from '../edit/edit-dialog.js';
import { NewProductDialog } from '../edit/new-product-dialog.js';
import { useCatalog } from '../shell/catalog.js';
import { dismissNotice, Notice } from '../shell/notice.js';
import { Graph } from './graph.js';
import { History } from './history.js';
import { Overview } from './overview.js';
import { useSeenProduct } from './seen-product.js';
import { Variants } from './variants.js';

function close(): void {
  dismissNotice();
  go(urlWith({ product: '' }));
}

const Absent = ({ sku }: { sku: string }): JSX.Element => (
  <Empty icon="search" title="There is no such product">
    <p>It may have been deleted, or given another SKU.</p>
    <a class="button" {...linkTo(`?${new URLSearchParams({ view: 'activity', sku })}`)}>
      See what happened to it
    </a>
  </Empty>
);

export function ProductDialog({ sku }: { sku: string }): JSX.Element {
  const { canWrite } = useCatalog();
  const [dialog, setDialog] = useState<'edit' | 'delete' | 'variant'>();
  const closeInner = (): void => setDialog(undefined);
  const loaded = useLoad(sku, async (signal) => {
    const [stored, variants] = await Promise.all([
      readProduct(sku, signal),
      readVariants(sku, signal),
    ]);
    return { sku, stored, variants };
  });
  const { stored, variants } = loaded.value?.sku === sku ? loaded.value : {};
  const seen = useSeenProduct(stored?.product);

  const actions = canWrite && stored && (
    <div class="actions">
      <button type="button" class="primary" onClick={() => setDialog('edit')}>
        Edit
      </button>
      <button type="button" onClick={() => setDialog('variant')}>
        Add a variant
      </button>
      <button type="button" onClick={() => setDialog('delete')}>
        Delete
      </button>
    </div>
  );
  return (
    <Dialog title={seen.product?.name ?? sku} size="large" onClose={close} actions={actions}>
      {hasStatus(loaded.error, 404) ? <Absent sku={sku} /> : <ErrorNote error={loaded.error} />}
      {stored && variants && seen.product && (
        <div key={sku} class="stack wide">
          {seen.isHidden && <p class="note">This storefront does not show this product.</p>}
          <Overview product={seen.product} variants={seen.variants ?? variants.items} />
          <Variants
            parent={seen.product}
            page={seen.variants ? { items: seen.variants, next: null } : variants}
          />
          <Graph product={stored.product} />
          <History stored={stored} />
          {dialog === 'edit' && (
            <EditDialog stored={stored} variants={variants.items} onClose={closeInner} />
          )}
          {dialog === 'delete' && (
            <DeleteDialog stored={stored} variantCount={variants.total ?? 0} onClose={closeInner} />
          )}
          {dialog === 'variant' && (
            <NewProductDialog
              start={{
                parent: stored.product.sku,
                name: stored.product.name,
                category: stored.product.category,
              }}
              onClose={closeInner}
            />
          )}
        </div>
      )}
      <Notice />
    </Dialog>
  );
}
