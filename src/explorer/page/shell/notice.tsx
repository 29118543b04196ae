import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { UndoDialog } from '../activity/undo-dialog.js';
import { Icon } from '../common/icon.js';
import { Store, useStore } from '../common/store.js';
import { writes } from '../common/requests.js';

const notice = new Store<{ text: string; changeset?: string } | undefined>(undefined);

export const announce = (text: string): void => notice.set({ text });

/** Says that a write is done, offers to undo it, and has every view read its data again. */
export function announceWrite(text: string, changeset?: string): void {
  notice.set({ text, changeset });
  writes.set(writes.value + 1);
}

export const dismissNotice = (): void => notice.set(undefined);

export function Notice(): JSX.Element {
  const current = useStore(notice);
  const [undoing, setUndoing] = useState<string>();
  return (
    <>
      <div class="notices" role="status">
        {current && (
          <div class="notice">
            <span>{current.text}</span>
            {current.changeset && (
              <button type="button" onClick={() => setUndoing(current.changeset)}>
                Undo
              </button>
            )}
            <button type="button" aria-label="Dismiss" onClick={dismissNotice}>
              <Icon name="close" />
            </button>
          </div>
        )}
      </div>
      {undoing && <UndoDialog changeset={undoing} onClose={() => setUndoing(undefined)} />}
    </>
  );
}
