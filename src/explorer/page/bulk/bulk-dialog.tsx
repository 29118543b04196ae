import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call } from '../api/client.js';
import type { Outcome, Preview } from '../api/types.js';
import { PreviewOf } from '../common/changes.js';
import { submitting } from '../common/controls.js';
import { Dialog } from '../common/dialog.js';
import { ErrorNote, Section } from '../common/parts.js';
import { useAction } from '../common/requests.js';
import { useParameters } from '../common/url.js';
import { counted } from '../common/wording.js';
import { isNarrowed } from '../find/query.js';
import type { Listing } from '../find/use-listing.js';
import { announceWrite } from '../shell/notice.js';
import { chosenBy } from './chosen-products.js';
import { EditForm, startOf } from './edit-form.js';
import { membersOf } from './edits.js';

/** An edit here touches one place, so the commonest pointer counts the products that change. */
const changedCount = ({ pointers }: Preview): number =>
  Math.max(0, ...pointers.map(({ count }) => count));

export function BulkDialog({
  listing,
  onClose,
}: {
  listing: Listing;
  onClose: () => void;
}): JSX.Element {
  const { selection, profile, total, pricePath } = listing;
  const isAll = !isNarrowed(useParameters());
  const [edit, setEdit] = useState(startOf(pricePath ? 'raise' : 'set', profile));
  const [trial, setTrial] = useState<{ request: string; preview?: Preview }>();
  const { run, isBusy, error } = useAction();

  const members = membersOf(edit);
  const body = { ...chosenBy(selection), ...(isAll && { all: true }), ...members };
  // Only the very request that has been previewed may be applied.
  const preview = trial?.request === JSON.stringify(body) ? trial.preview : undefined;
  const count = preview ? changedCount(preview) : 0;

  async function tryOut(): Promise<void> {
    const outcome = await call<Outcome>('bulk/update', { ...body, dryRun: true });
    setTrial({ request: JSON.stringify(body), preview: outcome.preview });
  }
  async function apply(): Promise<void> {
    const { changeset } = await call<Outcome>('bulk/update', body);
    onClose();
    announceWrite(`Changed ${counted(count, 'product')}.`, changeset);
  }

  const products = total === undefined ? 'products' : counted(total, 'product');
  return (
    <Dialog title="Change many at once" onClose={onClose}>
      <form onSubmit={submitting(() => run(tryOut))}>
        <div class="stack wide">
          <p class="quiet">
            {isAll
              ? `This covers the whole catalog: all ${products} and their variants.`
              : `This covers the ${products} that you have found, and those of their variants that match.`}{' '}
            Nothing changes until you have seen the preview.
          </p>
          <EditForm edit={edit} profile={profile} onChange={setEdit} />
          <div role="status">
            {isBusy && <progress aria-label="Working" />}
            {preview && count === 0 && <p class="note">This would change nothing.</p>}
          </div>
          {preview && count > 0 && (
            <Section title="Preview">
              <PreviewOf preview={preview} />
            </Section>
          )}
        </div>
        <div class="dialog-foot">
          <ErrorNote error={error} />
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button class={count > 0 ? undefined : 'primary'} disabled={!members}>
            Preview
          </button>
          {count > 0 && (
            <button type="button" class="primary" onClick={() => run(apply)}>
              Change {counted(count, 'product')}
            </button>
          )}
        </div>
      </form>
    </Dialog>
  );
}
