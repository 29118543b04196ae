import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { hasStatus } from '../api/client.js';
import { contentOf, readProduct, saveProduct, type StoredProduct } from '../api/products.js';
import type { Content, Product } from '../api/types.js';
import { Choice } from '../common/controls.js';
import { isSame } from '../common/json.js';
import { go, urlWith } from '../common/url.js';
import { counted } from '../common/wording.js';
import { announceWrite } from '../shell/notice.js';
import { carryTexts } from './carry-texts.js';
import { ConflictDialog } from './conflict-dialog.js';
import { FormDialog } from './form-dialog.js';
import { ProductForm } from './product-form.js';

interface Props {
  stored: StoredProduct;
  variants: Product[];
  onClose: () => void;
}

export function EditDialog({ stored, variants, onClose }: Props): JSX.Element {
  // The version that the editing began with, whatever is read again meanwhile.
  const [base] = useState(stored);
  const [content, setContent] = useState(contentOf(base.product));
  const [carries, setCarries] = useState(true);
  const [newer, setNewer] = useState<StoredProduct>();
  const toVariants = carries && variants.length > 0;

  async function save(over: StoredProduct, wanted: Content): Promise<void> {
    let changeset: string | undefined;
    try {
      changeset = await saveProduct(over, wanted, { toVariants });
    } catch (error) {
      if (!hasStatus(error, 412)) throw error;
      return setNewer(await readProduct(over.product.sku));
    }
    // The product is saved by now, so a failure here must not leave its form open.
    const remark = toVariants ? await carryTexts(over.product, wanted) : undefined;
    onClose();
    go(urlWith({ product: wanted.sku.trim() }), { replace: true });
    if (remark) announceWrite(`Saved. ${remark}`);
    else announceWrite('Saved.', changeset);
  }

  const option = variants.length > 0 && (
    <Choice checked={carries} onChange={setCarries} hint="Those with a value of their own keep it.">
      Carry the changes to its {counted(variants.length, 'variant')}
    </Choice>
  );
  return (
    <>
      <FormDialog
        title={`Edit ${base.product.name}`}
        verb="Save"
        hasChanges={!isSame(contentOf(base.product), content)}
        option={option}
        onSubmit={() => save(base, content)}
        onClose={onClose}
      >
        <ProductForm content={content} variants={variants} onChange={setContent} />
      </FormDialog>
      {newer && (
        <ConflictDialog
          key={newer.etag}
          base={contentOf(base.product)}
          mine={content}
          newer={newer.product}
          onSave={(merged) => save(newer, merged)}
          onClose={() => setNewer(undefined)}
        />
      )}
    </>
  );
}
