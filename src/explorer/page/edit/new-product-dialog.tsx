import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { createProduct } from '../api/products.js';
import type { Content } from '../api/types.js';
import { isSame } from '../common/json.js';
import { go, urlWith } from '../common/url.js';
import { announceWrite } from '../shell/notice.js';
import { FormDialog } from './form-dialog.js';
import { BLANK, ProductForm } from './product-form.js';

export function NewProductDialog({
  start,
  onClose,
}: {
  start: Partial<Content>;
  onClose: () => void;
}): JSX.Element {
  const blank = { ...BLANK, ...start };
  const [content, setContent] = useState(blank);
  async function create(): Promise<void> {
    const { sku } = await createProduct(content);
    onClose();
    go(urlWith({ product: sku }));
    announceWrite('Created.');
  }
  return (
    <FormDialog
      title={start.parent ? `New variant of ${start.parent}` : 'New product'}
      verb="Create"
      hasChanges={!isSame(blank, content)}
      onSubmit={create}
      onClose={onClose}
    >
      <ProductForm content={content} onChange={setContent} />
    </FormDialog>
  );
}
