import type { JSX } from 'preact';
import { deleteProduct, type StoredProduct } from '../api/products.js';
import { Dialog } from '../common/dialog.js';
import { ErrorNote } from '../common/parts.js';
import { useAction } from '../common/requests.js';
import { go, urlWith } from '../common/url.js';
import { counted } from '../common/wording.js';
import { announceWrite } from '../shell/notice.js';

interface Props {
  stored: StoredProduct;
  variantCount: number;
  onClose: () => void;
}

export function DeleteDialog({ stored, variantCount, onClose }: Props): JSX.Element {
  const { run, error } = useAction();
  const { name, parent } = stored.product;
  async function remove(): Promise<void> {
    const changeset = await deleteProduct(stored);
    onClose();
    go(urlWith({ product: parent ?? '' }), { replace: true });
    announceWrite(`Deleted ${name}.`, changeset);
  }
  return (
    <Dialog title={`Delete ${name}?`} size="small" onClose={onClose}>
      <p>
        {variantCount > 0 && `This also deletes its ${counted(variantCount, 'variant')}. `}
        Its links to other products go with it. You can bring it all back under Activity.
      </p>
      <div class="dialog-foot">
        <ErrorNote error={error} />
        <button type="button" autofocus onClick={onClose}>
          Cancel
        </button>
        <button type="button" class="danger" onClick={() => run(remove)}>
          Delete
        </button>
      </div>
    </Dialog>
  );
}
