import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { submitting } from '../common/controls.js';
import { Dialog } from '../common/dialog.js';
import { ErrorNote } from '../common/parts.js';
import { useAction } from '../common/requests.js';

interface Props {
  title: string;
  /** The text of the button that sends the form. */
  verb: string;
  hasChanges: boolean;
  onSubmit: () => Promise<void>;
  onClose: () => void;
  /** It stands beside the buttons. */
  option?: ComponentChildren;
  children: ComponentChildren;
}

/** A form whose changes are not lost to a slip of the finger. */
export function FormDialog({
  title,
  verb,
  hasChanges,
  onSubmit,
  onClose,
  option,
  children,
}: Props): JSX.Element {
  const { run, isBusy, error } = useAction();
  const [isAsking, setAsking] = useState(false);
  const leave = (): void => (hasChanges ? setAsking(true) : onClose());
  useEffect(() => {
    if (!hasChanges) return;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [hasChanges]);

  return (
    <Dialog title={title} onClose={leave}>
      <form onSubmit={submitting(() => run(onSubmit))}>
        {children}
        <div class="dialog-foot">
          <ErrorNote error={error} />
          {option}
          <button type="button" onClick={leave}>
            Cancel
          </button>
          <button class="primary" aria-busy={isBusy}>
            {verb}
          </button>
        </div>
      </form>
      {isAsking && (
        <Dialog title="Discard your changes?" size="small" onClose={() => setAsking(false)}>
          <p>They have not been saved.</p>
          <div class="dialog-foot">
            <button type="button" autofocus onClick={() => setAsking(false)}>
              Keep editing
            </button>
            <button type="button" class="danger" onClick={onClose}>
              Discard
            </button>
          </div>
        </Dialog>
      )}
    </Dialog>
  );
}
