import type { JSX } from 'preact';
import { Empty } from '../common/parts.js';
import { useStore } from '../common/store.js';
import { useCatalog } from '../shell/catalog.js';
import { chooseFile, chosenFile } from './chosen-file.js';
import { ImportSteps } from './import-steps.js';

function FileButton({ title, isPrimary }: { title: string; isPrimary?: boolean }): JSX.Element {
  function onChange({ currentTarget }: { currentTarget: HTMLInputElement }): void {
    chooseFile(currentTarget.files?.[0]);
    currentTarget.value = '';
  }
  return (
    <label class={isPrimary ? 'button primary' : 'button'}>
      {title}
      <input type="file" class="unseen" onChange={onChange} />
    </label>
  );
}

export function ImportView(): JSX.Element {
  const { canWrite, caller } = useCatalog();
  const chosen = useStore(chosenFile);
  return (
    <main class="page stack">
      <div class="toolbar">
        <h1>{chosen ? `Import ${chosen.file.name}` : 'Import'}</h1>
        <div class="actions">
          {chosen && canWrite && <FileButton title="Choose another file" />}
        </div>
      </div>
      {caller && !canWrite && (
        <p class="note">Your key may only read. Importing needs one that may write.</p>
      )}
      {canWrite && chosen && <ImportSteps key={chosen.number} file={chosen.file} />}
      {canWrite && !chosen && (
        <div class="drop-zone">
          <Empty icon="upload" title="Drop a file here">
            <p>
              A workbook, CSV or JSON, or an export from Shopify, WooCommerce, Magento or Akeneo.
              You will see what it would change before anything is stored.
            </p>
            <FileButton title="Choose a file" isPrimary />
          </Empty>
        </div>
      )}
    </main>
  );
}
