import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, hasStatus } from '../api/client.js';
import type { Outcome } from '../api/types.js';
import { PreviewOf } from '../common/changes.js';
import { Dialog } from '../common/dialog.js';
import { ErrorNote } from '../common/parts.js';
import { useAction, useLoad } from '../common/requests.js';
import { counted } from '../common/wording.js';
import { announceWrite } from '../shell/notice.js';

export function UndoDialog({
  changeset,
  onClose,
}: {
  changeset: string;
  onClose: () => void;
}): JSX.Element {
  const [onConflict, setOnConflict] = useState('abort');
  const path = `changesets/${changeset}/undo`;
  const trial = useLoad([path, onConflict], (signal) =>
    call<Outcome>(path, { onConflict, dryRun: true }, signal),
  );
  const { run, isBusy, error } = useAction();
  const { count = 0, skipped = 0, preview } = trial.value ?? {};
  const hasConflict = onConflict === 'abort' && hasStatus(trial.error, 409);
  const hasEffect = count > 0 || Boolean(preview?.relationships);

  async function undo(): Promise<void> {
    const outcome = await call<Outcome>(path, { onConflict });
    onClose();
    announceWrite(`Undone for ${counted(outcome.count, 'product')}.`);
  }

  return (
    <Dialog title="Undo this change?" onClose={onClose}>
      <div class="stack">
        {(!trial.isCurrent || isBusy) && <progress aria-label="Working" />}
        {hasConflict ? (
          <p class="note" role="alert">
            Later changes are in the way for {conflictingSkus(trial.error)}. Undo those first, or
            leave these products as they are now.
          </p>
        ) : (
          <ErrorNote error={trial.error} />
        )}
        {trial.value && (
          <p role="status">
            {hasEffect
              ? `${counted(count, 'product')} would be put back.`
              : 'There is nothing left to undo.'}
            {skipped > 0 && ` ${skipped.toLocaleString()} would be left alone.`}
          </p>
        )}
        {preview && <PreviewOf preview={preview} />}
      </div>
      <div class="dialog-foot">
        <ErrorNote error={error} />
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        {hasConflict ? (
          <button type="button" class="primary" onClick={() => setOnConflict('skip')}>
            Preview without them
          </button>
        ) : (
          <button type="button" class="primary" disabled={!hasEffect} onClick={() => run(undo)}>
            Undo it
          </button>
        )}
      </div>
    </Dialog>
  );
}

function conflictingSkus(error: unknown): string {
  const skus = (hasStatus(error, 409) && error.problem.skus) || [];
  return skus.slice(0, 5).join(', ') + (skus.length > 5 ? ' and others' : '') || 'some products';
}
