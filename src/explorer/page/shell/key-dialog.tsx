import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { keyQuestion } from '../api/key.js';
import { submitting, TextInput } from '../common/controls.js';
import { Dialog } from '../common/dialog.js';
import { Labelled } from '../common/parts.js';
import { useStore } from '../common/store.js';

export function KeyDialog(): JSX.Element | null {
  const question = useStore(keyQuestion);
  const [secret, setSecret] = useState('');
  if (!question) return null;
  function answer(given?: string): void {
    setSecret('');
    question?.answer(given);
  }
  return (
    <Dialog title="This catalog needs a key" size="small" onClose={() => answer()}>
      <form class="stack" onSubmit={submitting(() => answer(secret.trim()))}>
        <p class="quiet">{question.reason ?? 'It is kept in this tab until you close it.'}</p>
        <Labelled title="API key">
          <TextInput
            type="password"
            required
            autofocus
            pattern="\s*[!-~]+\s*"
            value={secret}
            onChange={setSecret}
          />
        </Labelled>
        <button class="primary">Use this key</button>
      </form>
    </Dialog>
  );
}
